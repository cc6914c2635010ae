"""Keep the tests away from the user's cache and screen, and their subprocesses on this checkout."""

import os
import tempfile


def pytest_configure(config):
    # xdist workers and subprocesses inherit the environment, so each kernel compiles once a run.
    os.environ["MPLBACKEND"] = "Agg"
    search_path = [str(config.rootpath), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, search_path))
    if not os.environ.get("SYMGEN_CACHE_DIR"):
        cache = tempfile.TemporaryDirectory(prefix="symgen-tests-", ignore_cleanup_errors=True)
        config.add_cleanup(cache.cleanup)
        os.environ["SYMGEN_CACHE_DIR"] = cache.name

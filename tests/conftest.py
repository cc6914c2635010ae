"""Keep the tests away from the user's cache and screen, and their subprocesses on this checkout."""

import gc
import os
import signal
import tempfile


def pytest_configure(config):
    # Searching sympy's many lasting objects for cycles took a sixth of the time spent in Python.
    gc.set_threshold(100_000)
    # A shell's background job ignores Ctrl-C, so the runs that tests interrupt would never end.
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    # xdist workers and subprocesses inherit the environment, so each kernel compiles once a run.
    os.environ["MPLBACKEND"] = "Agg"
    # Idle BLAS threads spin, and the workers already fill the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Or each subprocess would compile symgen's Python again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    search_path = [str(config.rootpath), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, search_path))
    if not os.environ.get("SYMGEN_CACHE_DIR"):
        cache = tempfile.TemporaryDirectory(prefix="symgen-tests-", ignore_cleanup_errors=True)
        config.add_cleanup(cache.cleanup)
        os.environ["SYMGEN_CACHE_DIR"] = cache.name


def pytest_collection_finish():
    gc.freeze()

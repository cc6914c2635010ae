"""A script: `run_cython.py SITE_PACKAGES MODULE SOURCE` translates SOURCE to C beside it.

It imports Cython and then waits for a line of input, so that it warms up while the caller is
still writing the source. A process of its own also keeps Cython's global state, its messages and
its memory out of the user's.
"""

import gc
import os
import sys

# None of these changes what a module computes.
DIRECTIVES = {"language_level": 3, "binding": False, "auto_pickle": False}


def main(site_packages: str, module: str, source: str) -> None:
    gc.disable()  # Cython's trees live to the end, so collecting only costs time
    sys.path.append(site_packages)
    from Cython.Compiler import Main, Pipeline  # noqa: F401

    if not sys.stdin.readline():
        return
    options = Main.CompilationOptions(compiler_directives=DIRECTIVES, c_line_in_traceback=False)
    result = Main.compile_single(source, options, module)
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(1 if result.num_errors else 0)  # without freeing those trees


if __name__ == "__main__":
    main(*sys.argv[1:])

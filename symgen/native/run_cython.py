"""A script: `run_cython.py SITE_PACKAGES MODULE SOURCE [--ascii-names]` translates SOURCE to C.

It imports Cython and then waits for a line of input, so that it warms up while the caller is
still writing the source. A process of its own also keeps Cython's global state, its messages and
its memory out of the user's.

Much of Cython's time on a kernel goes into its scanner's table of every letter in Unicode, which
`--ascii-names` leaves out. The C is the same, and a source with other names fails, to be
translated again without the switch.
"""

import gc
import os
import sys

# None of these changes what a module computes.
DIRECTIVES = {"language_level": 3, "binding": False, "auto_pickle": False}

# These are Cython's internals. Should it rename them, builds are slower but still right.
ASCII_LETTERS = {
    "unicode_start_ch_any": "_",
    "unicode_start_ch_range": "AZaz",
    "unicode_continuation_ch_any": "_",
    "unicode_continuation_ch_range": "09",
}


def main(site_packages: str, module: str, source: str, *switches: str) -> None:
    gc.disable()  # Cython's trees live to the end, so collecting only costs time
    sys.path.append(site_packages)
    from Cython.Compiler import Lexicon

    if "--ascii-names" in switches:
        vars(Lexicon).update(ASCII_LETTERS)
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

"""A script: `run_cython.py SITE_PACKAGES [--quick]` translates one source after another.

Each line of input is a JSON pair, a source's path and its module's name. The C is written beside
the source, and the answer is the line DONE. An error ends the process. A process of its own keeps
Cython's global state, its messages and its memory out of the user's.

`--quick` leaves out the scanner's table of every letter in Unicode, and the passes that find
nothing to do in a kernel. The C is the same, and a source with other names fails, to be translated
again without the switch.
"""

import gc
import json
import os
import sys
import threading
from typing import Any

DONE = "translated"
IDLE_SECONDS = 60

# None of these changes what a module computes.
DIRECTIVES = {
    "language_level": 3,
    "binding": False,
    "auto_pickle": False,
    "emit_code_comments": False,
    "autotestdict": False,
}

# These are Cython's internals. Should it rename them, builds are slower but still right.
ASCII_LETTERS = {
    "unicode_start_ch_any": "_",
    "unicode_start_ch_range": "AZaz",
    "unicode_continuation_ch_any": "_",
    "unicode_continuation_ch_range": "09",
}
# Each walks the whole tree, only to optimise Python's operations or to look for what no kernel has.
IDLE_PASSES = {
    "AdjustDefByDirectives",
    "AutoCpdefFunctionDefinitions",
    "ConsolidateOverflowCheck",
    "DecoratorTransform",
    "DropRefcountingTransform",
    "FindInvalidUseOfFusedTypes",
    "InlineDefNodeCalls",
    "IntroduceBufferAuxiliaryVars",
    "MarkParallelAssignments",
    "SwitchTransform",
    "TrackNumpyAttributes",
    "TransformBuiltinMethods",
}


def main(site_packages: str, *switches: str) -> None:
    gc.disable()  # to free the trees costs more than to start again now and then
    sys.path.append(site_packages)
    from Cython.Compiler import Lexicon

    quick = "--quick" in switches
    if quick:
        vars(Lexicon).update(ASCII_LETTERS)
    # The slow imports, while the caller is still writing its first source.
    from Cython.Compiler import Builtin, CythonScope, Main, ModuleNode, Pipeline  # noqa: F401

    if quick:
        _skip_idle_passes(vars(Pipeline))
    while request := _next_request():
        source, module = json.loads(request)
        folder, file = os.path.split(source)
        os.chdir(folder)  # so that neither messages nor the library name the scratch folder
        options = Main.CompilationOptions(compiler_directives=DIRECTIVES, c_line_in_traceback=False)
        if Main.compile_single(file, options, module).num_errors:
            _leave(1)
        os.chdir(site_packages)  # Windows does not remove a folder that is in use
        print(f"\n{DONE}", flush=True)
    _leave(0)


def _skip_idle_passes(pipeline: dict[str, Any]) -> None:
    if create := pipeline.get("create_pipeline"):
        pipeline["create_pipeline"] = lambda *arguments, **options: [
            stage
            for stage in create(*arguments, **options)
            if type(stage).__name__ not in IDLE_PASSES
        ]


def _next_request() -> str:
    """Gives the memory back if none comes, as during a long run."""
    timer = threading.Timer(IDLE_SECONDS, _leave, [0])
    timer.daemon = True
    timer.start()
    request = sys.stdin.readline()
    timer.cancel()
    return request


def _leave(status: int) -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # without freeing Cython's trees


if __name__ == "__main__":
    main(*sys.argv[1:])

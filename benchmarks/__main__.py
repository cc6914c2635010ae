import os
import sys

# Set before numpy loads: idle BLAS threads spin, and would be charged to the peers that use LAPACK.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
if "--avx2" in sys.argv:
    os.environ |= {
        "SYMGEN_CFLAGS": "-mno-avx512f",
        "NUMBA_CPU_NAME": "haswell",
        "NUMBA_CPU_FEATURES": "",
        "OPENBLAS_CORETYPE": "Haswell",
        "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    }

from benchmarks.command import main

main(prog_name="python -m benchmarks")

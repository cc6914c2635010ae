import os

# Set before numpy loads: idle BLAS threads spin, and would be charged to the peers that use LAPACK.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

from benchmarks.command import main

main(prog_name="python -m benchmarks")

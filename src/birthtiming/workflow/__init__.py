"""Private. What the Snakemake rules and scripts call."""

import gc
import os


def keep_libraries_to_one_thread() -> None:
    """Keep BLAS and OpenMP to one thread, since a job's threads go to our own tasks.

    A library that took them too would exceed the job's allowance, and would change the last digits with the number of
    cores.
    """
    for library in ("OMP", "OPENBLAS", "MKL", "NUMEXPR"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"


keep_libraries_to_one_thread()  # Before a job loads NumPy.
# A short job spends a tenth of its time searching freshly imported modules for garbage.
gc.set_threshold(100_000)

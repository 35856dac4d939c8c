"""Private. What the Snakemake rules and scripts call."""

import gc
import os

# Set before a job loads NumPy. A job's threads go to our own tasks: a numerical library that took them too
# would exceed the job's allowance, and would change the last digits with the number of cores.
for _library in ("OMP", "OPENBLAS", "MKL", "NUMEXPR"):
    os.environ[f"{_library}_NUM_THREADS"] = "1"
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
# A short job spends a tenth of its time searching freshly imported modules for garbage.
gc.set_threshold(100_000)

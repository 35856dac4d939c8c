import argparse
import logging
import warnings

from benchmarks.speed import alone, comparisons, default_run, scaling

PARTS = {
    "peers": comparisons.print_all,
    "alone": alone.print_all,
    "scaling": scaling.print_all,
    "run": default_run.print_all,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks.speed")
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default, all")
parser.add_argument("--earlier", help="the birthtiming command of another installation, whose default run is timed too")
asked = parser.parse_args()
if unknown := set(asked.parts) - set(PARTS):
    parser.error(f"no such part: {', '.join(sorted(unknown))}")
warnings.filterwarnings("ignore", module="lifelines")
logging.disable(logging.WARNING)  # The advice after a rejected fit.
for name in asked.parts or PARTS:
    PARTS[name](*([asked.earlier] if name == "run" else []))
    print()

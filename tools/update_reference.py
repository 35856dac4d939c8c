"""Makes the finished run in this folder, on the real surveys, the reference of the target `verify`."""

from pathlib import Path

from birthtiming.workflow.verify import write_reference

write_reference(sorted(map(str, Path("results/exhibits").glob("*/*.json"))))

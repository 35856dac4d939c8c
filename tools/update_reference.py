"""Makes the run in this folder the reference of the target `verify`. Run the whole workflow on the real surveys first."""

from pathlib import Path

from birthtiming.workflow.verify import write_reference

write_reference(sorted(map(str, Path("results/exhibits").glob("*/*.json"))))

"""Makes the finished run in this folder, on the real surveys, the reference of `verify` and the README's figure."""

import shutil
from pathlib import Path

from birthtiming.workflow.jobs.verify import write_reference

write_reference(sorted(map(str, Path("results/exhibits").glob("*/*.json"))))
shutil.copy("figures/schmertmann2004/nsfg_pooled/figure_1.png", "docs/total_fertility.png")

"""What the commands of the simulation studies share."""

import logging
import os
import sys


def start(studies, beginnings):
    """The names of the studies to run: those that begin as asked, or else all."""
    for beginning in beginnings:
        if not any(name.startswith(beginning) for name in studies):
            sys.exit(f"No study begins with {beginning!r}. There are: {'; '.join(studies)}")
    logging.disable(logging.WARNING)  # A true model is rejected in one replicate of 20, and each would give advice.
    for name in studies:
        if beginnings and not name.startswith(tuple(beginnings)):
            continue
        if "nsfg1982" in name and not os.environ.get("BIRTHTIMING_DATA"):
            print(f"{name}: skipped, as BIRTHTIMING_DATA is not set")
        else:
            yield name

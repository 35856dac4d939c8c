"""What every job's script runs inside: the folder's lock, its log, and a plain message for bad input."""

import errno
import gc
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from birthtiming import progress
from birthtiming.control_codes import wrap_stream
from birthtiming.errors import InputError
from birthtiming.workflow.runtime import lock

FAULTS = Path("logs/faults")


@contextmanager
def run_job(snakemake: Any) -> Iterator[dict[str, Any]]:
    """Yield the job's task. An error that the user can mend ends the job with status 2, and any other with 1."""
    try:
        lock.join_run()
    except InputError as error:  # The logs now belong to the later run.
        sys.exit(f"birthtiming: {error}")
    log = Path(snakemake.log[0])
    progress.switch_off()
    sys.stderr = wrap_stream(sys.stderr)
    try:
        yield snakemake.params.task
        log.write_text("Finished.\n", encoding="utf-8")
        gc.freeze()  # The process is about to end, and need not collect anything.
    except Exception as error:
        full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
        message = (
            "The disk is full. Free some space and run again: no half-written file is kept." if full else str(error)
        )
        mendable = full or isinstance(error, InputError)
        print(f"birthtiming: {message}" if mendable else traceback.format_exc(), file=sys.stderr)
        with suppress(OSError):
            log.write_text(f"{message}\n" if mendable else traceback.format_exc(), encoding="utf-8")
            if mendable:
                FAULTS.mkdir(parents=True, exist_ok=True)
                (FAULTS / f"{'.'.join(log.parts)}.txt").write_text(message, encoding="utf-8")
        sys.exit(2 if mendable else 1)

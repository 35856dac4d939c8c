"""The generic profile's status command: prints "running", "success" or "failed" for a Slurm job's id.

Snakemake submits a failed job again, so "failed" is only for a job that has certainly ended.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

from birthtiming.errors import InputError

# In any other state but COMPLETED the job may yet run. If it does not, it will leave the queue.
_FAILED = {"BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"}
_MARKS = Path("logs/cluster")
_TIMEOUT_SECONDS = 60
_PATIENCE_MINUTES = 60


class _NoAnswer(Exception):
    pass


def classify_job(submitted: str) -> str:
    """Classify a job by its state in squeue. A job counts as running while squeue does not answer."""
    job, _, cluster = submitted.partition(";")  # As `sbatch --parsable` prints them.
    succeeded, unanswered = _MARKS / f"{job}.succeeded", _MARKS / f"{job}.unanswered"
    try:
        state = _query_state(job, cluster)
    except _NoAnswer as error:
        _wait_for_squeue(job, unanswered, str(error))
        return "running"
    unanswered.unlink(missing_ok=True)
    if state is None:  # Slurm forgets a job minutes after its end, so config/profiles/jobscript.sh leaves a mark.
        state = "COMPLETED" if succeeded.exists() else "FAILED"
    if state != "COMPLETED" and state not in _FAILED:
        return "running"
    succeeded.unlink(missing_ok=True)  # Slurm reuses ids.
    return "success" if state == "COMPLETED" else "failed"


def _query_state(job: str, cluster: str) -> str | None:
    """Ask squeue for a job's state. The result is None if Slurm no longer knows the job."""
    command = ["squeue", "--noheader", "--states=all", "--format=%T", f"--jobs={job}"]
    if cluster:
        command.append(f"--clusters={cluster}")
    # A user's own defaults, such as SQUEUE_PARTITION, could hide the job.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=_TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired:
        raise _NoAnswer(f"no reply in {_TIMEOUT_SECONDS} s") from None
    except OSError as error:
        raise InputError(f"Cannot run squeue: {error.strerror}. Put Slurm's commands on the PATH.") from None
    if done.returncode != 0 and "Invalid job id" not in done.stderr:
        raise _NoAnswer(done.stderr.strip() or f"exit status {done.returncode}")
    states = [line.strip() for line in done.stdout.splitlines() if line.strip() and not line.startswith("CLUSTER:")]
    return states[0] if states else None


def _wait_for_squeue(job: str, unanswered: Path, cause: str) -> None:
    """Allow squeue an hour to answer again. The date of the file `unanswered` is when it stopped."""
    if not unanswered.exists():
        _MARKS.mkdir(parents=True, exist_ok=True)
        unanswered.touch()
        print(f"birthtiming: squeue gave no state for job {job} ({cause}). Waiting for it.", file=sys.stderr)
    elif time.time() - unanswered.stat().st_mtime > _PATIENCE_MINUTES * 60:
        unanswered.unlink()
        raise InputError(
            f"squeue has given no state for job {job} in {_PATIENCE_MINUTES} minutes ({cause}). "
            "Run again when Slurm is back."
        )


if __name__ == "__main__":
    try:
        print(classify_job(sys.argv[1]))
    except InputError as error:
        sys.exit(f"birthtiming: {error}")  # Snakemake then stops, and submits nothing more.

"""What the Snakefile does before and after the jobs."""

import os
import shutil
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from snakemake.settings.types import DeploymentMethod

from birthtiming.compat.snakemake_hooks import can_read_options, find_parsed_options
from birthtiming.errors import InputError
from birthtiming.report.tables.latex import NEEDS_XELATEX
from birthtiming.resources import WORKFLOW
from birthtiming.workflow.jobs.run import FAULTS
from birthtiming.workflow.plan.digests import get_library_version
from birthtiming.workflow.plan.tasks import Plan
from birthtiming.workflow.runtime import interrupt, lock, warm_start
from birthtiming.workflow.runtime.cli_options import Purpose, find_purpose, wants_lock
from birthtiming.workflow.runtime.terminal import show_progress_only, take_terminal

EVERYTHING_MARK = "results/everything.done"
_UNTESTED = (
    "birthtiming has not been tested with Snakemake {}, so jobs start more slowly and only Snakemake's own lock guards "
    "the folder. The results are the same. The tested release is in envs/requirements.txt."
)


def begin(workflow: Any, overrides: Mapping[str, Any]) -> Plan:
    """Take the folder, validate the config and find the surveys. Bad input ends the run with status 2."""
    in_charge, purpose = workflow.is_main_process, find_purpose(workflow)
    if in_charge and find_parsed_options():  # A program that calls Snakemake's API keeps its own signals and streams.
        interrupt.listen()
        take_terminal()
    try:
        if purpose in (Purpose.RUN, Purpose.DRY_RUN):
            _check_no_conda(workflow)
        if in_charge:
            _guard_folder(purpose)  # Before the plan, which may download.
        else:
            lock.join_run()
        plan = Plan(overrides, may_download=in_charge and purpose is Purpose.RUN)
    except InputError as error:
        print(f"birthtiming: {error}", file=sys.stderr)
        sys.exit(2)
    if in_charge:
        _report_absent_data(plan)
    if in_charge and not can_read_options():
        print(_UNTESTED.format(get_library_version("snakemake")), file=sys.stderr)
    if in_charge and purpose is Purpose.RUN:
        show_progress_only()
        if not workflow.deployment_settings.deployment_method and find_parsed_options():
            warm_start.switch_on()
    return plan


def _guard_folder(purpose: Purpose) -> None:
    warm_start.switch_off()
    lock.release()
    if purpose is Purpose.UNLOCK:
        lock.check_no_live_run()
    elif purpose in (Purpose.RUN, Purpose.TIDY) and wants_lock():
        lock.take_folder()


def _check_no_conda(workflow: Any) -> None:
    if DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method:
        raise InputError(
            "Jobs cannot run in a conda environment of their own: the kernels are compiled for the Python that runs "
            "Snakemake. Leave out --sdm conda and --use-conda, or take them out of your profile. To use conda, "
            f"run everything in one environment, as the top of {WORKFLOW / 'envs/environment.yaml'} says."
        )


def wants_everything(workflow: Any) -> bool:
    """Say whether to draw every figure. Once the target `everything` has run, its figures are kept up to date."""
    return "everything" in workflow.dag_settings.targets or Path(EVERYTHING_MARK).exists()


def _report_absent_data(plan: Plan) -> None:
    folder = plan.config["data"] or os.environ.get("BIRTHTIMING_DATA") or "data/raw"
    kinds = {
        "Real surveys": {name: survey.how_to_get for name, survey in plan.left_out.items()},
        "Population tables": {name: table.how_to_get for name, table in plan.absent_tables.items()},
    }
    for kind, absent in kinds.items():
        if absent:
            heading = f"{kind} left out, as their files are not in {folder} (set BIRTHTIMING_DATA to look elsewhere):"
            print(heading, *(f"  {name}: {how}" for name, how in absent.items()), sep="\n", file=sys.stderr)


def clear_faults() -> None:
    """Forget the messages of an earlier run's failed jobs."""
    shutil.rmtree(FAULTS, ignore_errors=True)


def report_success(plan: Plan) -> None:
    """Say what was left out, which tables need XeLaTeX, and where the reports are."""
    warm_start.switch_off()
    if absent := [*plan.left_out, *plan.absent_tables]:
        print(
            f"Left out for want of their files, as the top of this output says: {', '.join(absent)}.", file=sys.stderr
        )
    if tables := sorted(filter(_needs_xelatex, Path("results/tables").glob("*/*/*.tex"))):
        which = f"{tables[0]} needs" if len(tables) == 1 else f"{tables[0]} and {len(tables) - 1} more need"
        print(f"{which} XeLaTeX or LuaLaTeX. A table's first line names the characters at issue.", file=sys.stderr)
    if Path("results/report.html").exists():
        print(f"The report is {Path('results/report.html').resolve()}", file=sys.stderr)
    if plan.papers and plan.study and Path("results/study.html").exists():
        print(f"The report on your own surveys is {Path('results/study.html').resolve()}", file=sys.stderr)


def _needs_xelatex(table: Path) -> bool:
    with table.open("rb") as file:
        return file.readline().startswith(NEEDS_XELATEX.encode())


def report_failure(logs: Sequence[str]) -> None:
    """Repeat the jobs' own messages last, where they will be seen."""
    warm_start.switch_off()
    if interrupt.is_interrupted():
        return
    print(f"The run failed. Every job's line is in {', '.join(logs)}", file=sys.stderr)
    messages = sorted({path.read_text(encoding="utf-8") for path in FAULTS.glob("*.txt")})
    for message in messages:
        print(f"birthtiming: {message}", file=sys.stderr)
    if messages:
        sys.exit(2)

"""What Snakemake has been asked to do, as Snakemake itself understood it."""

from argparse import Namespace
from enum import Enum, auto
from typing import Any

from birthtiming.compat.snakemake_hooks import can_read_options, find_parsed_options

SHOW_JOBS = "BIRTHTIMING_SHOW_JOBS"  # In the environment: print every job, as Snakemake does by itself.


class Purpose(Enum):
    """What one call of Snakemake is for, which decides whether it takes the lock and may download."""

    RUN = auto()
    DRY_RUN = auto()
    LOOK = auto()
    TIDY = auto()  # Changes the folder, but runs no job.
    UNLOCK = auto()


# Snakemake's names for its options. A test checks that they are all that it offers in place of a run.
LOOKING = (
    "archive",
    "d3dag",
    "dag",
    "detailed_summary",
    "filegraph",
    "generate_unit_tests",
    "lint",
    "list_changes",
    "list_conda_envs",
    "list_input_changes",
    "list_params_changes",
    "list_rules",
    "list_target_rules",
    "list_untracked",
    "print_compilation",
    "rulegraph",
    "summary",
)
TIDYING = (
    "cleanup_metadata",
    "cleanup_shadow",
    "conda_cleanup_envs",
    "conda_create_envs_only",
    "container_cleanup_images",
    "containerize",  # It takes Snakemake's lock, and then removes every run's.
)
DELETING = ("delete_all_output", "delete_temp_output")


def wants_lock() -> bool:
    """Say whether to take our lock. Without the options `--unlock` would look like a run, so Snakemake's own serves."""
    return can_read_options() and not getattr(find_parsed_options(), "nolock", False)


def find_purpose(workflow: Any) -> Purpose:
    """Find what this call of Snakemake is for. A program that calls its API runs, unless it asks for a dry run."""
    if options := find_parsed_options():
        return classify_options(options)
    return Purpose.DRY_RUN if workflow.output_settings.dryrun else Purpose.RUN


def classify_options(options: Namespace) -> Purpose:
    """Tell the purpose from parsed options, in the order in which Snakemake acts on them."""
    given = {name for name, value in vars(options).items() if value}
    if options.unlock:
        return Purpose.UNLOCK
    if given.intersection(TIDYING):  # These, like --unlock, act in spite of --dry-run.
        return Purpose.TIDY
    if given.intersection(LOOKING) or ((options.report or options.reporter) and not options.report_after_run):
        return Purpose.LOOK
    if options.dryrun:
        return Purpose.DRY_RUN
    if given.intersection(DELETING) or options.touch or options.executor == "touch":
        return Purpose.TIDY
    return Purpose.DRY_RUN if options.executor == "dryrun" else Purpose.RUN

"""What Snakemake has been asked to do, as Snakemake itself understood it."""

import inspect
from argparse import Namespace
from enum import Enum, auto
from typing import Any

SHOW_JOBS = "BIRTHTIMING_SHOW_JOBS"  # In the environment: print every job, as Snakemake does by itself.


class Purpose(Enum):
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


def parsed_options() -> Namespace | None:
    """With abbreviations and profiles resolved. None if a program calls Snakemake's API, and so gives no options."""
    # The workflow object learns its task only after the Snakefile is read, so ask the function that will tell it.
    frame = inspect.currentframe()
    while frame:
        if (frame.f_globals.get("__name__"), frame.f_code.co_name) == ("snakemake.cli", "args_to_api"):
            return frame.f_locals["args"]
        frame = frame.f_back
    return None


def wants_lock() -> bool:
    options = parsed_options()
    return not (options and options.nolock)


def purpose_of(workflow: Any) -> Purpose:
    if options := parsed_options():
        return purpose_of_options(options)
    return Purpose.DRY_RUN if workflow.output_settings.dryrun else Purpose.RUN


def purpose_of_options(options: Namespace) -> Purpose:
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

"""Private. The `birthtiming` command. Its options and output are public; these modules are not."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stderr

from birthtiming.cli.options import build_parser
from birthtiming.control_codes import escape_control_codes, wrap_stream
from birthtiming.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `birthtiming` command, and return its exit status: 0, 2 for an error that the user can mend, or 130."""
    options, others = build_parser().parse_known_args(arguments)
    if others and options.command != "run":
        build_parser().error(escape_control_codes(f"unrecognized arguments: {' '.join(others)}"))
    with redirect_stderr(wrap_stream(sys.stderr)):
        return _run_command(options, others)


def _run_command(options: Namespace, others: list[str]) -> int:
    try:
        # Each command's code is loaded only now, so that --help answers at once.
        if options.command == "run":
            from birthtiming.cli.run import run_workflow

            run_workflow(options.directory, others, "show_jobs" in options)
        elif options.command == "init":
            from birthtiming.cli.init import init_study

            init_study(options)
        else:
            from birthtiming.cli import commands

            own = {"read": commands.run_read, "spells": commands.run_spells, "compare": commands.run_compare}
            own.get(options.command, commands.run_fit)(options)
    except InputError as error:
        print(f"birthtiming: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        place = error.filename or "the output"
        print(f"birthtiming: {place}: {error.strerror}. Check the path and the free space.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0

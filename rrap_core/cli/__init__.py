"""The `rrap` command. Each subcommand is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from rrap_core.cli import init, reproduce, solve
from rrap_core.model.errors import InputError
from rrap_core.solvers.custom import is_interrupt

_COMMANDS = {
    "reproduce": (reproduce, "run the notebooks, and write every table and figure of the paper"),
    "solve": (solve, "find the front of a problem, or its best design for a budget or a target"),
    "init": (init, "copy the notebooks and example files, for a class or a new study"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status: 2 for a user's mistake."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal lacks letters for
    parser = argparse.ArgumentParser(prog="rrap", description="Reliability-redundancy allocation.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (module, summary) in _COMMANDS.items():
        module.add_arguments(commands.add_parser(name, help=summary, description=f"{summary.capitalize()}."))
    args = parser.parse_args(argv)
    try:
        status = _COMMANDS[args.command][0].run(args) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as after `rrap solve bridge | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except InputError as error:
        message, status = str(error), 2
    except OSError as error:
        message, status = f"{error.filename}: {error.strerror}" if error.filename else str(error), 2
    except (KeyboardInterrupt, SystemError) as error:
        if not is_interrupt(error):
            raise
        message, status = "interrupted", 130
    print(f"rrap {args.command}: {message}", file=sys.stderr)
    return status

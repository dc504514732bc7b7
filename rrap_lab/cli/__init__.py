"""The `rrap` command. Each subcommand is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from rrap_core import __version__
from rrap_core.errors import InputError, is_interrupt

_COMMANDS = {
    "reproduce": "run the notebooks, and write every table and figure of the paper",
    "solve": "find the front of a problem, or its best design for a budget or a target",
    "check": "check a printed design: its reliability, its slacks and its distance from the optimum",
    "init": "copy the notebooks and example files, for a class or a new study",
}


def _run(argv: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(prog="rrap", description="Reliability-redundancy allocation.")
    parser.add_argument("--version", action="version", version=f"rrap {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        if name in argv[:1]:  # the others' imports would only slow it down
            module = import_module(f"rrap_lab.cli.{name}")
            module.add_arguments(command)
    args = parser.parse_args(argv)
    return module.run(args) or 0


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status: 2 for a user's mistake."""
    argv = sys.argv[1:] if argv is None else argv
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal lacks letters for
    try:
        status = _run(argv)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as after `rrap solve bridge | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except InputError as error:
        message, status = str(error), 2
    except OSError as error:
        message, status = f"{error.filename}: {error.strerror}" if error.filename else str(error), 2
    except BaseException as error:
        if not is_interrupt(error):
            raise
        message, status = "interrupted", 130
        if isinstance(error, KeyboardInterrupt) and error.args:
            message += f": {error}"
    print(f"{' '.join(['rrap', *argv[:1]])}: {message}", file=sys.stderr)
    return status

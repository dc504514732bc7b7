"""The arguments that name a problem and change it, for every command that takes one."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rrap_core._plumbing.messages import notice
from rrap_core.errors import InputError
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import INHERITED
from rrap_core.problem_file import load_with_sources, problem_path
from rrap_lab.exact.caps import idle_mix
from rrap_lab.parts_lists.numerals import SETTINGS, typed_number
from rrap_lab.show.notices import collected_notices


def number_or_text(text: str) -> float | str:
    """Such as 1200, 0,5 or 99.9%. Other text may be a word or have a unit: whoever takes it checks it."""
    typed = typed_number(text)
    if typed is None:
        return text
    return int(typed) if float(typed).is_integer() else float(typed)


def _limit(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    typed = typed_number(value)
    if not name.strip() or typed is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=X; write one such as power=6")
    return name.strip(), float(typed)


def _column(text: str) -> tuple[str, str]:
    key, equals, heading = text.partition("=")
    if not (key.strip() and equals):
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=HEADING; write one such as name=Description")
    return key.strip(), heading.strip()


_HELP = {  # for each of the SETTINGS, its placeholder and what it means
    "structure": ("EXPRESSION", 'such as "series(pump, parallel(a, b), k_of_n(2, x, y, z))"'),
    "max_cost": ("COST", "the limit on total cost"),
    "max_volume": ("VOLUME", "the limit on total volume"),
    "max_weight": ("WEIGHT", "the limit on total weight"),
    "min_reliability": ("R", "the least reliability of any design"),
    "mission_time": ("T", "such as 5y, 90d or 2000h (default 1000h); a bare T is in the MTBFs' unit"),
    "growth": ("KIND", "how cost, volume and weight grow with units: standard or linear"),
    "measure": ("KIND", "reliability (default), or availability, for which each part needs an mttr"),
    "rate_factor": ("X", "take every failure rate to be X times its data sheet's"),
    "error_factor": ("X", "nine times in ten, a true failure rate is within this factor (default 1)"),
    "n_max": ("N", "the most units in a subsystem (default 10, or required + 9 from a required of 10)"),
    "mix": ("", "whether running units may be of different parts"),
    "strategy": ("KIND", "spares run (active, the default), wait (standby), or the best of both (choose)"),
    "dormant": ("SHARE", "a waiting unit's failure rate, as a share of a running one's (default 0)"),
    "switch": ("CHANCE", "the chance that switching to a spare works (default 1)"),
    "switch_model": ("KIND", "that chance holds at each change-over (default), or once for the mission"),
    "common_cause": ("SHARE", "the share of failures that take all of a subsystem's units at once"),
}
_ABBREVIATIONS = {"structure": ("--st", "--str"), "min_reliability": ("--min",)}  # newer flags start alike


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    """Add PROBLEM, and a flag for each top-level key of a problem file."""
    parser.add_argument("problem", metavar="PROBLEM", help="a benchmark, problem file, or CSV or xlsx table")
    whole = parser.add_argument_group("setting or overriding the file's values")
    each = parser.add_argument_group("for the subsystems that do not give their own")
    for key, kind in SETTINGS.items():
        add = (each if key in (*INHERITED, "error_factor") else whole).add_argument
        flag, (metavar, text) = f"--{key.replace('_', '-')}", _HELP[key]
        read = str if kind == "text" else number_or_text
        if kind == "flag":
            add(flag, action=argparse.BooleanOptionalAction, help=text)
        else:
            add(flag, type=read, metavar=metavar, help=text)
        if key in _ABBREVIATIONS:
            add(*_ABBREVIATIONS[key], dest=key, type=read, help=argparse.SUPPRESS)
    for flag, read_pair, metavar, text in (
        ("--limit", _limit, "NAME=X", "the limit on a column's total, such as power=6; may be repeated"),
        ("--column", _column, "KEY=HEADING", "where to read a key, such as name=Item; may be repeated"),
    ):
        whole.add_argument(flag, type=read_pair, action="append", default=[], metavar=metavar, help=text)


def problem_from(args: argparse.Namespace) -> tuple[Problem, list[Path]]:
    """The problem that the arguments describe, and the files that it was read from."""
    changes = {key: value for key in SETTINGS if (value := getattr(args, key)) is not None}
    for flag, pairs in ("limit", args.limit), ("column", args.column):
        if len(dict(pairs)) < len(set(pairs)):
            raise InputError(f"--{flag} gives one name two values; give each name once")
        if pairs:
            changes[f"{flag}s"] = dict(pairs)
    problem, sources = load_with_sources(problem_path(args.problem), changes)
    if all(subsystem.strategy == "active" for subsystem in problem.subsystems):
        for key in filter(changes.get, ("dormant", "switch", "switch_model")):
            notice(f"--{key.replace('_', '-')} changes nothing while all spares run; add --strategy standby")
    for text in idle_mix(problem):
        notice(text)
    return problem, sources


@contextmanager
def printed_notices() -> Iterator[list[str]]:
    """Collect the notices, and print each once at the end, even after a mistake."""
    with collected_notices() as notices:
        try:
            yield notices
        finally:
            for text in notices:
                print(f"Notice: {text}", file=sys.stderr)

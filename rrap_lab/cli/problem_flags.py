"""The arguments that name a problem and change it, for every command that takes one."""

import argparse
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from rrap_core.errors import InputError
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import INHERITED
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
    "mission_time": ("T", "such as 5y, 90d or 2000h; a bare T is in the MTBFs' unit"),
    "growth": ("KIND", "how cost, volume and weight grow with units: standard or linear"),
    "measure": ("KIND", "reliability (default), or availability, for which each part needs an mttr"),
    "rate_factor": ("X", "take every failure rate to be X times its data sheet's"),
    "error_factor": ("X", "nine times in ten, a true failure rate is within this factor (default 1)"),
    "n_max": ("N", "the most units in a subsystem (by default there is no cap)"),
    "mix": ("", "whether running units may be of different parts (default: only where a part is owned)"),
    "strategy": (
        "KIND",
        "spares run (active, the default), wait (standby), either (choose) or both (mixed)",
    ),
    "dormant": ("SHARE", "a waiting unit's failure rate, as a share of a running one's (default 0)"),
    "switch": ("CHANCE", "the chance that switching to a spare works (default 1)"),
    "switch_model": ("KIND", "that chance holds at each change-over (default), or once for the mission"),
    "common_cause": ("SHARE", "the share of failures that take all of a subsystem's units at once"),
}


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    """Add PROBLEM, and a flag for each top-level key of a problem file."""
    parser.add_argument(
        "problem",
        metavar="PROBLEM",
        help='a problem file, a CSV or xlsx table, module:name, or a benchmark such as "bridge(max_cost=60)"',
    )
    whole = parser.add_argument_group("setting or overriding the file's values")
    each = parser.add_argument_group("for the subsystems that do not give their own")
    for key, kind in SETTINGS.items():
        group = each if key in (*INHERITED, "error_factor") else whole
        metavar, text = _HELP[key]
        if kind == "flag":
            group.add_argument(_flag(key), action=argparse.BooleanOptionalAction, help=text)
        else:
            read = str if kind == "text" else number_or_text
            group.add_argument(_flag(key), type=read, metavar=metavar, help=text)
    repeatable = partial(whole.add_argument, action="append", default=[])
    repeatable("--limit", type=_limit, metavar="NAME=X", help="a column's limit, as power=6; repeatable")
    repeatable(
        "--column", type=_column, metavar="KEY=HEADING", help="a key's column, as name=Item; repeatable"
    )
    repeatable("--ignore", metavar="HEADING", help="a column that has no bearing on the answer; repeatable")


def problem_from(args: argparse.Namespace) -> Problem:
    """The problem that the arguments describe. What reading it found is printed."""
    from rrap_lab.design.loading import load

    changes = {key: getattr(args, key) for key in SETTINGS if getattr(args, key) is not None}
    for flag, pairs in ("limit", args.limit), ("column", args.column):
        if len(dict(pairs)) < len(set(pairs)):
            raise InputError(f"--{flag} gives one name two values; give each name once")
        if pairs:
            changes[f"{flag}s"] = dict(pairs)
    if args.ignore:
        changes["ignore"] = args.ignore
    problem = load(args.problem, changes, spelt=_flag)
    _print_notices(problem.notices)
    return problem


@contextmanager
def printed_notices() -> Iterator[None]:
    """Collect the notices, and print each once at the end, even after a mistake."""
    with collected_notices() as notices:
        try:
            yield
        finally:
            _print_notices(notices)


def _print_notices(texts: Iterable[str]) -> None:
    for text in texts:
        print(f"Notice: {text}", file=sys.stderr)

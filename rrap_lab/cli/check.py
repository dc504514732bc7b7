"""`rrap check`: a printed design, against the limits, its claim and the optimum."""

import argparse
import re

from rrap_core.errors import InputError, unknown
from rrap_core.model.columns import QUOTED, parts_in, parts_text, unquoted
from rrap_core.model.problem import Problem
from rrap_lab.cli.problem_flags import add_problem_arguments, number_or_text, printed_notices, problem_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the design, with commas between subsystems").add_argument
    add("--n", metavar="N,N,...", help="the units in each subsystem")
    add("--r", metavar="R,R,...", help="one unit's reliability in each, as printed; not needed if fixed")
    add("--parts", metavar="PARTS", help='for a catalogue: "2 x A, 1 x B + 2 x C, none", or labels with --n')
    add("--standby", metavar="NAME,...", help="where the strategy is to be chosen: those in standby, or none")
    add("--claimed", metavar="R", help="the reliability that was printed for it")
    add("--target", type=number_or_text, metavar="R", help="judge it as the cheapest for this reliability")
    add_problem_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from rrap_lab.design.check import check

    problem = problem_from(args)
    if args.parts is None and any(subsystem.catalogue for subsystem in problem.subsystems):
        raise InputError(
            'this problem has a choice of parts: give them as --parts "2 x A, 1 x B + 2 x C, ..."'
        )
    if args.parts is None and args.n is None:
        raise InputError("give the units in each subsystem, as --n 3,2,2,3,3")
    parts = None if args.parts is None else _parts(problem, args.parts, args.n)
    ways = _strategy(problem, args.standby)
    with printed_notices():
        found = check(problem, args.n, args.r, args.claimed, parts=parts, strategy=ways, target=args.target)
        print(found)
    return 1 if False in (found.design.feasible, found.claim_holds, found.meets_target) else 0


def _split(text: str) -> list[str]:
    """The pieces between commas that stand outside double quotes."""
    return [piece.strip() for piece in re.findall(f"(?:{QUOTED}|[^,])+", text)]


def _parts(problem: Problem, text: str, n: str | None) -> list[dict[str, int]]:
    """Each subsystem's parts, written as in a front's `parts_` columns, as a label beside --n, or a count."""
    units = (n or "").replace(",", " ").split()
    sole = {j: s.label for j, s in enumerate(problem.subsystems) if not s.catalogue}
    parts = []
    for j, item in enumerate(_split(text)):
        if item.isdecimal() and sole.get(j, item) != item:  # its one part needs no label
            parts.append({sole[j]: int(item)})
            continue
        try:
            parts.append(parts_in(item))
        except InputError as error:
            if item.isdecimal() and j < len(problem.names) and item not in _labels(problem, j):
                example = parts_text({_labels(problem, j)[0]: int(item)})
                raise InputError(
                    f"--parts: say which part of {problem.names[j]!r}, as in {example!r}"
                ) from None
            if j >= len(units) or not units[j].isdecimal():
                raise InputError(f"--parts: {error}, or give --n too") from None
            parts.append({unquoted(item): int(units[j])})
    return parts


def _labels(problem: Problem, j: int) -> list[str]:
    return [part.label for part in problem.subsystems[j].parts]


def _strategy(problem: Problem, standby: str | None) -> list[str] | None:
    if standby is None:
        if any(subsystem.strategy == "choose" for subsystem in problem.subsystems):
            raise InputError(
                "this problem has a choice of strategy: give --standby NAME,... or --standby none"
            )
        return None
    waiting = [] if standby == "none" else [unquoted(name) for name in _split(standby)]
    for name in waiting:
        if name not in problem.names:
            raise InputError(f"--standby: {unknown('subsystem', name, problem.names)}")
    usual = {s.name: "active" if s.strategy == "choose" else s.strategy for s in problem.subsystems}
    return list((usual | dict.fromkeys(waiting, "standby")).values())

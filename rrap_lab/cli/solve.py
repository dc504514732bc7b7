"""`rrap solve`: from a problem file or a parts list to a front or a chosen design."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from rrap_lab.cli.problem_flags import add_problem_arguments, number_or_text, printed_notices, problem_from

if TYPE_CHECKING:
    from rrap_lab.design.answer import Answer
    from rrap_lab.show.rendering import Report


def _points(text: str) -> float | str:
    return number_or_text(text.strip().lower())


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--algorithm", default="auto", metavar="NAME", help="auto (default), MOSSO-001, module:name, ...")
    add("--seed", type=int, default=0, metavar="N", help="for a search's random numbers (default 0)")
    add("--out", type=Path, metavar="FILE", help="write a .html page, a .xlsx workbook or a .csv table")
    add("--plot", type=Path, metavar="FILE", help="draw the front in a .png, .pdf or .svg file")
    add("--points", type=_points, metavar="N", help="how many designs of the front (default 100), or all")
    add("--minimise", action="append", metavar="NAME", help="a resource to save instead of cost; repeatable")
    one = parser.add_argument_group("choosing one design")
    add = one.add_mutually_exclusive_group().add_argument
    add("--budget", metavar="COST", help="the most reliable design for this cost")
    add("--target", type=number_or_text, metavar="R", help="the cheapest design with this reliability")
    one.add_argument(
        "--confidence",
        type=number_or_text,
        metavar="CHANCE",
        help="meet the target with this chance, where failure rates have an error_factor",
    )
    add_problem_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from rrap_lab.design import documents
    from rrap_lab.design.answer import Answer
    from rrap_lab.show import export
    from rrap_lab.show.rendering import as_text
    from rrap_lab.show.writing import check_output, write_files

    problem = problem_from(args)
    inputs = [*problem.sources, Path(args.algorithm)]  # an algorithm may be a file of recorded runs
    for path, formats in (args.out, documents.FORMATS), (args.plot, export.PLOT_FORMATS):
        if path:
            export.check_format(path, formats)
            check_output(path, inputs)
    files = {}
    with printed_notices():
        answer = Answer(
            problem,
            budget=args.budget,
            target=args.target,
            confidence=args.confidence,
            minimise=tuple(args.minimise or ["cost"]),
            algorithm=args.algorithm,
            seed=args.seed,
            points=args.points,
        )
        lines = _report(answer)
        if args.out:
            files[args.out] = documents.document(answer, args.out)
        if args.plot:
            design = answer.design if answer.has_question else None
            files[args.plot] = export.plot_bytes(answer.front, design, args.plot.suffix)
    if files:
        lines.append(str(write_files(files, inputs)))
    print(as_text(lines))


def _report(answer: Answer) -> Report:
    from rrap_lab.design import sections
    from rrap_lab.design.description import problem_summary

    lines: Report = [problem_summary(answer.problem), *sections.verdict(answer)]
    if not answer.has_question:
        lines += [*sections.proof(answer), *sections.nines(answer)]
        return [*lines, "Add --budget COST or --target R for one design's bill of materials."]
    lines += [*sections.cautions(answer), *sections.proof(answer), *sections.bill(answer)]
    return [*lines, "", sections.WHAT_IF, *sections.doubled_rates(answer), *sections.limits(answer)]

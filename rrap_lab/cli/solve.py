"""`rrap solve`: from a problem file or a parts list to a front or a chosen design."""

import argparse
from pathlib import Path

from rrap_core._plumbing.messages import notice
from rrap_lab.cli.problem_flags import add_problem_arguments, number_or_text, printed_notices, problem_from


def _points(text: str) -> float | str:
    return number_or_text(text.strip().lower())


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--algorithm", default="auto", metavar="NAME", help="auto (default), exact, MOSSO-001, NSGA-II, ...")
    add("--seed", type=int, default=0, metavar="N", help="for a search's random numbers (default 0)")
    add("--out", type=Path, metavar="FILE", help="write a .html page, a .xlsx workbook or a .csv table")
    add("--plot", type=Path, metavar="FILE", help="draw the front in a .png, .pdf or .svg file")
    add("--p", dest="plot", type=Path, help=argparse.SUPPRESS)  # an abbreviation that --points would spoil
    add("--points", type=_points, metavar="N", help="how many designs of the front (default 100), or all")
    add("--minimise", action="append", metavar="NAME", help="a resource to save instead of cost; repeatable")
    one = parser.add_argument_group("choosing one design")
    add = one.add_mutually_exclusive_group().add_argument
    add("--budget", type=number_or_text, metavar="COST", help="the most reliable design for this cost")
    add("--target", type=number_or_text, metavar="R", help="the cheapest design with this reliability")
    surely = "meet the target with this chance, where failure rates have an error_factor"
    one.add_argument("--confidence", type=number_or_text, metavar="CHANCE", help=surely)
    add_problem_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from rrap_lab.design import documents, sections
    from rrap_lab.design.answer import Answer
    from rrap_lab.design.summaries import problem_summary
    from rrap_lab.show import export
    from rrap_lab.show.rendering import as_text
    from rrap_lab.show.writing import check_output, write_files

    with printed_notices() as notices:
        problem, sources = problem_from(args)
        for path, formats in (args.out, documents.FORMATS), (args.plot, export.PLOT_FORMATS):
            if path:
                export.check_format(path, formats)
                check_output(path, sources)
        keys = "budget", "target", "confidence", "algorithm", "seed", "points"
        asked = {key: getattr(args, key) for key in keys}
        minimise = tuple(args.minimise or ["cost"])
        answer = Answer(problem, minimise=minimise, sources=tuple(sources), notices=tuple(notices), **asked)
        lines = [problem_summary(problem), *sections.verdict(answer), *sections.findings(answer)]
        if answer.has_question:
            lines += [*sections.proof(answer), *sections.bill(answer), ""]
            lines += [*sections.doubled_rates(answer), *sections.limits(answer)]
        else:
            lines.append("Add --budget COST or --target R for one design's bill of materials.")
        if args.budget and args.budget > (problem.max_cost or args.budget):
            notice(f"the cost limit of {problem.max_cost:.15g} still holds; --max-cost lifts it")
        for text in sections.free_spares(answer):
            notice(text)
        files = {args.out: documents.document(answer, args.out)} if args.out else {}
        if args.plot:
            design = answer.design if answer.has_question else None
            files[args.plot] = export.plot_bytes(answer.front, design, args.plot.suffix)
        written = write_files(files, sources)
    if files:
        lines.append(str(written))
    print(as_text(lines))

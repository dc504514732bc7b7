"""`rrap solve`: from a problem file or a parts list to a front or a chosen design."""

import argparse
import sys
import warnings
from pathlib import Path

from rrap_core._plumbing.messages import notice
from rrap_core.cli.problem_flags import add_problem_arguments, fraction, problem_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--algorithm",
        default="auto",
        metavar="NAME",
        help="auto (default), exact, hybrid, MOSSO-001, NSGA-II, ...",
    )
    add(
        "--seed",
        type=int,
        default=0,
        metavar="N",
        help="for the algorithms that draw random numbers (default 0)",
    )
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="write the front, or the chosen design, to a .csv or .xlsx file",
    )
    add("--plot", type=Path, metavar="FILE", help="draw the front in a .png, .pdf or .svg file")
    add = parser.add_argument_group("choosing one design").add_mutually_exclusive_group().add_argument
    add("--budget", type=float, metavar="COST", help="the most reliable design for this cost")
    add("--target", type=fraction, metavar="R", help="the cheapest design with this reliability")
    add_problem_arguments(parser)


def run(args: argparse.Namespace) -> None:
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", UserWarning)
        try:
            answer = _answer(args)
        finally:
            for text in dict.fromkeys(str(given.message) for given in notices):
                print(f"notice: {text}", file=sys.stderr)
    print(answer)


def _answer(args: argparse.Namespace) -> str:
    """Solve, write the files, and return what to print."""
    from rrap_core.solving.api import best_design, cheapest_design, solve
    from rrap_core.study.decision import bill_of_materials, relaxations, slack
    from rrap_core.views import export, report

    problem, sources = problem_from(args)
    for path, formats in ((args.out, export.TABLE_FORMATS), (args.plot, export.PLOT_FORMATS)):
        if path:
            export.check_output(path, formats, sources)
    search = {"algorithm": args.algorithm, "seed": args.seed}
    lines: report.Report = [report.problem_summary(problem)]
    if args.budget is None and args.target is None:
        design, front = None, solve(problem, **search)
        sheets = {"designs": front.to_frame()}
        lines += [
            *report.front_report(front),
            "Add --budget COST or --target R for one design's bill of materials.",
        ]
    else:
        if args.target is None:
            design = best_design(problem, budget=args.budget, **search)
            lines.append(f"The most reliable design found for a budget of {args.budget:.15g}:")
            if args.budget > (problem.max_cost or args.budget):
                notice(f"the cost limit of {problem.max_cost:.15g} still holds; --max-cost lifts it")
        else:
            design = cheapest_design(problem, reliability=args.target, **search)
            lines.append(f"The cheapest design found for a reliability of {args.target:.15g}:")
        question = {"budget": args.budget, "target": args.target}
        spare, gains = slack(design, **question), relaxations(design, **question, **search)
        lines += [*report.design_report(design), *report.slack_report(spare)]
        lines += ["What relaxing one limit by 10% would gain:", *report.relaxation_report(gains)]
        tables = {"bill of materials": bill_of_materials(design), "slack": spare, "relaxations": gains}
        sheets = {"designs": export.design_frame(design)} | {
            title: t.reset_index() for title, t in tables.items()
        }
        if args.plot:
            front = solve(problem, **search)
    files = {args.out: export.table_bytes(sheets, args.out.suffix)} if args.out else {}
    if args.plot:
        files[args.plot] = export.plot_bytes(front, design, args.plot.suffix)
    export.write_files(files)
    return report.as_text([*lines, *(f"Wrote {path}" for path in files)])

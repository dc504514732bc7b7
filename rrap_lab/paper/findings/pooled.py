"""Findings by the paper's own measures, for notebooks 3 and 4."""

import pandas as pd

from rrap_lab.experiment.paper_study import departures, is_benchmark
from rrap_lab.experiment.results import Results
from rrap_lab.paper.factorial import MOSSO_NAMES
from rrap_lab.paper.findings.scope import own_algorithms
from rrap_lab.paper.findings.wording import (
    counted,
    joined,
    number,
    paragraph,
    paragraphs,
    some_of,
    span,
    when,
)
from rrap_lab.paper.printed_tables import FIGURES, comparable, is_close

__all__ = ["agreement", "benchmark_4", "captions", "form_of_gd", "left_out", "sp_bias"]


def _rows_of(frame: pd.DataFrame, *algorithms: str) -> pd.DataFrame:
    return frame[frame["algorithm"].isin(algorithms)]


def left_out(both: pd.DataFrame, results: Results) -> str:
    """What of the study cannot be set beside Table 5, and whether the rest should match it."""
    has_form_4b = "overspeed" in results.problems and is_benchmark(results.problems["overspeed"])
    other_form = when(
        has_form_4b, "The printed rows of benchmark 4 go with its other form, overspeed_table5."
    )
    if both.empty:
        return paragraph("The paper's Table 5 has no row to set beside this study.", other_form)
    absent = own_algorithms(results.algorithms)
    absent += [name for name in results.problems if name not in set(both["problem"])]
    unlike = [name for name in departures(results) if name != "problems"]
    return paragraph(
        when(unlike, f"This study differs in its {joined(unlike)}, so do not expect the numbers to match."),
        when(absent, f"This section leaves out {joined(absent)}, for which Table 5 has no rows."),
        other_form,
    )


def _against_printed(name: str, rows: pd.DataFrame, is_judged: bool) -> str:
    gd, sp = ((rows[key] / rows[f"{key}_paper"]).dropna() for key in ("gd_table5", "sp"))
    infeasible, close = rows["n_inf"].sum(), some_of(is_close(rows).sum(), len(rows), "row")
    return paragraph(
        when(is_judged, f"{name} is close to the paper in {close}."),
        f"{'It' if is_judged else name} ends with {counted(infeasible, 'infeasible design')}"
        + (" in all," if infeasible else ","),
        f"where the paper has {number(rows['n_inf_paper'].sum())}.",
        when(
            len(gd),
            f"Its GD is {span(gd, '.2f')} times the printed value"
            + when(len(sp), f", and its SP {span(sp, '.2f')} times")
            + ".",
        ),
    )


def agreement(both: pd.DataFrame, results: Results) -> str:
    """How each of the paper's three algorithms compares with its printed rows."""
    families = {"MOSSO": _rows_of(both, *MOSSO_NAMES)} | {n: _rows_of(both, n) for n in ("MOPSO", "NSGA-II")}
    return paragraphs(
        *(_against_printed(name, rows, comparable(results)) for name, rows in families.items() if len(rows))
    )


def sp_bias(both: pd.DataFrame, results: Results) -> str:
    """Whether MOSSO's SP misses on one side."""
    rows = _rows_of(both, *MOSSO_NAMES).dropna(subset="sp")
    if rows.empty:
        return "No MOSSO row of this study has distances that can be compared with printed ones."
    if not comparable(results):
        return "These errors may come from the change of study alone, so they do not test our implementation."
    below = int((rows["sp"] < rows["sp_paper"]).sum())
    return paragraph(
        f"Our SP is below the paper's in {some_of(below, len(rows), 'row')}.",
        when(
            min(below, len(rows) - below) <= len(rows) / 8,
            "Errors that fall so much on one side look like bias rather than noise.",
        ),
    )


def form_of_gd(errors: pd.DataFrame, results: Results) -> str:
    """Which formula for GD gives the printed column."""
    if not comparable(results) or errors["gd"].isna().all():
        return (
            "This study cannot show which form fits: that takes the paper's algorithms, scale and problems."
        )
    misses = errors[["gd", "gd_table5"]].median()
    return paragraph(
        f"The median MOSSO row misses the printed GD by {misses['gd']:.1%} in the column gd, and by",
        f"{misses['gd_table5']:.1%} in gd_table5. So {misses.idxmin()} is the nearer.",
    )


def benchmark_4(counts: pd.DataFrame, results: Results) -> str:
    """Which form of benchmark 4 gives MOSSO's printed N_inf. `counts` has a column for each, and "paper"."""
    forms, rows = [key for key in counts if key != "paper"], counts[counts.index.isin(MOSSO_NAMES)]
    if rows.empty:
        return "This study has no version of MOSSO on benchmark 4, so it cannot tell the two forms apart."
    ours = joined(f"{span(rows[form], ',.0f')} on {form}" for form in forms)
    text = f"For MOSSO the paper counts {span(rows['paper'], ',.0f')} infeasible designs. We count {ours}."
    if len(forms) < 2 or not comparable(results):
        return f"{text} To choose a form takes both of them, with the paper's algorithms and scale."
    nearer = min(forms, key=lambda form: (rows[form] - rows["paper"]).abs().sum())
    return f"{text} So {nearer} is the nearer."


def captions(results: Results) -> list[tuple[str, str, str, str]]:
    """For each problem: its name, and its figure's heading, file name and caption. The paper's come first."""
    papers = [name for name in FIGURES if name in results.problems and is_benchmark(results.problems[name])]
    forms = {"overspeed_table5": ", with the inferred volumes", "overspeed": ", with Table 2's volumes"}
    share = "Each algorithm's share (dots) of the pooled front (grey)"
    found = []
    for name in papers:
        benchmark = FIGURES[name][0]
        label = f"Fig. {FIGURES[name] if 'overspeed_table5' in papers else benchmark}."
        caption = f"{label} {share} on benchmark {benchmark}{forms.get(name, '')}: {name}."
        found.append((name, f"{label} {name}", f"figure_{FIGURES[name]}_{name}", caption))
    for name in results.problems:
        if name not in papers:
            found.append(
                (name, name, f"shares_{name}", f"{share} on {name}, a problem that the paper lacks.")
            )
    return found

"""Findings by the paper's own measures, for notebooks 3 and 4."""

import pandas as pd

from rrap_lab.experiment.paper_study import departures, is_benchmark
from rrap_lab.experiment.results import Results
from rrap_lab.paper.factorial import MOSSO_NAMES, at_level
from rrap_lab.paper.findings.scope import own_algorithms
from rrap_lab.paper.findings.wording import (
    capital,
    clauses,
    counted,
    joined,
    number,
    on,
    paragraph,
    paragraphs,
    some_of,
    span,
    when,
)
from rrap_lab.paper.printed_tables import FIGURES, comparable, is_close

__all__ = [
    "agreement",
    "benchmark_4",
    "captions",
    "coverage",
    "empty_rows",
    "form_of_gd",
    "groups",
    "left_out",
    "owners",
    "sp_bias",
]


def _rows_of(frame: pd.DataFrame, *algorithms: str) -> pd.DataFrame:
    return frame[frame["algorithm"].isin(algorithms)]


def empty_rows(summary: pd.DataFrame) -> str:
    """Why some cells of Table 5 are empty."""
    problems, empty = summary["problem"].unique(), summary[summary["n_lns"] == 0]
    if len(empty) == len(summary):
        return "No run ended with a feasible design, so there are no distances, and no GD or SP."
    places = empty.groupby("algorithm", sort=False)["problem"].agg(lambda some: on(some, problems))
    return paragraph(
        *(
            f"{joined(rows.index)} found no feasible design {place}."
            for place, rows in places.groupby(places, sort=False)
        ),
        when(len(empty), "Such a row has no distances, so its GD and SP are empty."),
    )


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


def _closeness(name: str, rows: pd.DataFrame) -> str:
    close, problems = is_close(rows), rows["problem"]
    if name == "MOSSO":
        return f"MOSSO is close to the paper in {some_of(close.sum(), len(rows), 'row')}."
    if not close.any():
        return f"{name} is not close to the paper {'on any problem' if len(rows) > 1 else on(problems)}."
    exceptions = when(not close.all(), f", but not {on(problems[~close])}")
    return f"{name} is close to the paper {on(problems[close])}{exceptions}."


def _against_printed(name: str, rows: pd.DataFrame, is_judged: bool) -> str:
    gd, sp = ((rows[key] / rows[f"{key}_paper"]).dropna() for key in ("gd_table5", "sp"))
    infeasible = rows["n_inf"].sum()
    return paragraph(
        when(is_judged, _closeness(name, rows)),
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
    squared, plain = errors["gd"].median(), errors["gd_table5"].median()
    return paragraph(
        f"Our runs favour {'the form without the square' if plain < squared else 'Eq. 24'}. The median MOSSO",
        f"row misses the printed GD by {squared:.1%} with Eq. 24, and by {plain:.1%} without the square.",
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


def _by_update(summary: pd.DataFrame) -> str:
    sides = [_rows_of(summary, *at_level(2, level)) for level in (0, 1)]
    if any(side.empty for side in sides):
        return ""
    every, one = (side.groupby("problem", sort=False)["n_gns"].mean() for side in sides)
    outcomes = {"more": every > one, "less": every < one, "just as much": every == one}
    cases = [f"{word} {on(every.index[so], every.index)}" for word, so in outcomes.items() if so.any()]
    return paragraph(
        f"Set against the one-variable versions, the all-variable ones own {clauses(cases)}.",
        f"Their mean N_gns is {every.mean():,.1f}, against {one.mean():,.1f}.",
    )


def _share(name: str, summary: pd.DataFrame) -> str:
    rows = _rows_of(summary, name).set_index("problem")["n_gns"]
    share = (rows / summary.groupby("problem")["n_gns"].sum()[rows.index])[rows > 0]
    if share.empty:
        return f"{name} owns nothing: it has no feasible design that others do not dominate."
    where = when(len(share) < len(rows), f" {on(share.index)}, and none elsewhere")
    return f"{name} owns {span(share, '.1%')} of the front's designs{where}."


def owners(summary: pd.DataFrame) -> str:
    """Who has designs on the pooled front."""
    names = list(summary["algorithm"].unique())
    if not summary["n_gns"].any():
        return "No run ended with a feasible design, so there is no pooled front and the panels are empty."
    if len(names) == 1:
        return f"{names[0]} is alone in this study, so the pooled front is all its own, however good or bad."
    by_update = _by_update(summary)
    return paragraph(
        by_update, *(_share(name, summary) for name in names if not (by_update and name in MOSSO_NAMES))
    )


def coverage(groups: pd.DataFrame) -> str:
    """Whether NSGA-II's share keeps to one end, as the paper says."""
    rows = _rows_of(groups, "NSGA-II")
    if not rows["coverage"].any():
        return ""
    wide = rows["problem"][rows["coverage"] > 0.5]
    return paragraph(
        f"NSGA-II's share covers {span(rows['coverage'], '.0%')} of the front.",
        f"{capital(on(wide, rows['problem']))}, that is more than half, so it cannot be gathered at one end."
        if len(wide)
        else "Its panels show whether that is one end, as in the paper, or a thin scatter.",
    )


def groups(groups: pd.DataFrame) -> str:
    """Who is in group 1, and whether anyone is there alone."""
    problems, first = groups["problem"].unique(), groups[groups["group"] == 1]
    if first.empty or groups["algorithm"].nunique() == 1:
        return "It takes two algorithms and a feasible design to make a ranking, so this study has none."
    if len(problems) == 1:
        ending = " alone" if len(first) == 1 else ", so the rule names no single best"
        return f"In this study, group 1 holds {joined(first['algorithm'])}{ending}."
    times = first.groupby("algorithm", sort=False).size()
    cases = [
        f"{joined(times.index[times == count])} on "
        + (some_of(count, len(problems), "problem") if count == times.max() else number(count))
        for count in sorted(set(times), reverse=True)
    ]
    alone = first[~first.duplicated("problem", keep=False)].groupby("algorithm", sort=False)["problem"]
    leads = [f"{name} has the group to itself {on(where, problems)}." for name, where in alone]
    return paragraph(
        f"In this study, group 1 holds {clauses(cases)}.",
        *(leads or ["No algorithm ever has the group to itself, so the rule names no single best."]),
    )

"""Sentences that restated the figure or the table beside them."""

import pandas as pd

from rrap_lab.paper.factorial import MOSSO_NAMES, at_level
from rrap_lab.paper.findings.pooled import _rows_of
from rrap_lab.paper.findings.wording import (
    capital,
    clauses,
    joined,
    number,
    on,
    paragraph,
    some_of,
    span,
    when,
)

__all__ = ["coverage", "empty_rows", "groups", "owners"]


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

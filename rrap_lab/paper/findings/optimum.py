"""Findings against the true front, for notebooks 2 and 6."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from rrap_core.model.front import Front
from rrap_lab.design.summaries import proved_gap
from rrap_lab.experiment.reference_front import coverage, excess
from rrap_lab.experiment.results import Results
from rrap_lab.paper.claims import CHAMPION, LEAST_RUNS
from rrap_lab.paper.figures import LEAST_EXCESS
from rrap_lab.paper.findings.scope import own_algorithms
from rrap_lab.paper.findings.wording import (
    agreeing,
    capital,
    clauses,
    counted,
    joined,
    on,
    paragraph,
    paragraphs,
    some_of,
    span,
    when,
)

__all__ = ["duels", "medians", "progress", "proofs", "single_runs", "to_follow"]


def _more_often(excesses: Collection[float]) -> str:
    """As in "1% to 21% more often than". Where a front is only the best known, a run can beat it."""
    ends = min(excesses, default=0), max(excesses, default=0)
    if max(map(abs, ends)) < 0.0005:
        return "about as often as"
    if ends[0] < -0.0005 or ends[1] >= 10:
        ratios = [f"{1 + end:,.0f}" if end > 99 else f"{1 + end:.3g}" for end in ends]
        return f"{' to '.join(dict.fromkeys(ratios))} times as often as"
    shares = [format(end, ".1%" if 0.0005 <= end < 0.005 else "z.0%") for end in ends]
    return f"{' to '.join(dict.fromkeys(shares))} more often than"


def single_runs(fronts: Sequence[Front], truth: Front) -> str:
    """How much of the true front each run reaches, and how closely."""
    cases = []
    for front in fronts:
        covered = coverage(front.cost, front.unreliability, truth)
        typical = _more_often([np.median(excess(truth.problem, front.cost, front.unreliability))])
        cases.append(
            f"{front.algorithm} ends with {counted(len(front), 'design')}, spread over {covered:.0%} of the "
            f"front's length. The median one fails {typical} the best design of the same cost."
        )
    return paragraphs(*cases)


def _proof(front: Front) -> str:
    if front.gap is None or front.gap >= 1:
        return f"the front comes from the {front.algorithm} solver, with no bound to prove it."
    return paragraph(
        f"the {front.algorithm} solver proves that no design on the front could have its unreliability cut",
        f"by more than {proved_gap(front.gap)} at the same cost.",
    )


def proofs(fronts: Sequence[Front]) -> str:
    """How far each front is proved."""
    texts = pd.Series({front.problem.name: _proof(front) for front in fronts})
    loose = [front.problem.name for front in fronts if front.gap is None or front.gap > 0.01]
    return paragraphs(
        *(
            f"{capital(on(same.index, texts.index))}, {text}"
            for text, same in texts.groupby(texts, sort=False)
        ),
        when(
            loose,
            f"So {on(loose, texts.index)}, what this page calls the true front or the optimum is only the",
            "best that we know, and a run may beat it.",
        ),
    )


def to_follow(algorithms: Sequence[str]) -> list[str]:
    """The algorithms that get a closer look: the paper's choice and the user's own, or else the first."""
    followed = [name for name in algorithms if name in (CHAMPION, *own_algorithms(algorithms))]
    return followed or [algorithms[0]]


def _median_run(rows: pd.DataFrame, name: str) -> str:
    found = rows[np.isfinite(rows["excess"])]
    lost = [problem for problem in rows.index if problem not in found.index]
    nothing = when(lost, f"{name} found nothing feasible in half or more of its runs {on(lost, rows.index)}.")
    if found.empty:
        return nothing
    worst = found.loc[found["shortfall"].idxmax()]
    return paragraph(
        nothing,
        "Elsewhere its" if lost else f"{name}'s",
        f"median run has {span(found['hypervolume'], '.1%')} of the hypervolume.",
        f"Its typical design fails {_more_often(found['excess'])} the best one of the same cost,",
        f"and its most reliable design {_more_often(found['shortfall'])} the optimum.",
        when(
            worst["hypervolume"] > 0.99 and worst["shortfall"] > 0.2,
            f"On {worst.name}, a hypervolume of {worst['hypervolume']:.1%} hides a shortfall of",
            f"{worst['shortfall']:,.0%}.",
        ),
    )


def medians(medians: pd.DataFrame, algorithms: Sequence[str]) -> str:
    """What the median run of these algorithms achieves."""
    return paragraphs(*(_median_run(medians.xs(name, level="algorithm"), name) for name in algorithms))


def _outcomes(duels: pd.DataFrame) -> pd.Series:
    """By rival and problem: 1 for a real win, -1 for a real defeat, and otherwise 0."""
    duels = duels.set_index(["rival", "problem"])
    return np.sign(duels["wins"] - 0.5) * duels["real"]


def _record(rivals: list[str], outcomes: pd.Series) -> str:
    whom, parts = joined(rivals), []
    for verb, sign in (("beats", 1), ("loses to", -1)):
        if (outcomes == sign).any():
            parts.append(f"{verb} {whom} {on(outcomes.index[outcomes == sign], outcomes.index)}")
            whom = agreeing(rivals, "it", "them")
    if not parts:
        return paragraph(
            f"cannot be told from {joined(rivals, 'or')}", when(len(outcomes) > 1, "on any problem")
        )
    if not outcomes.all():
        parts.append(f"cannot be told from {whom} elsewhere")
    return ", ".join([*parts[:-1], f"and {parts[-1]}"]) if len(parts) > 1 else parts[0]


def duels(name: str, by_hypervolume: pd.DataFrame, by_shortfall: pd.DataFrame, results: Results) -> str:
    """Whom one algorithm beats, and where the other measure says the opposite."""
    if by_hypervolume.empty:
        return f"{name} has no rival in this study."
    won = _outcomes(by_hypervolume)
    alike: dict[tuple[float, ...], list[str]] = {}
    for rival in by_hypervolume["rival"].unique():
        alike.setdefault(tuple(won[rival]), []).append(rival)
    clearest_first = [alike[record] for record in sorted(alike, key=np.count_nonzero, reverse=True)]
    records = [_record(rivals, won[rivals[0]]) for rivals in clearest_first]
    turned = won[won * _outcomes(by_shortfall).reindex(won.index) < 0].reset_index()
    reversals = [
        f"against {rival} {on(rows['problem'], results.problems)}"
        for rival, rows in turned.groupby("rival", sort=False)
    ]
    return paragraph(
        f"By hypervolume, {name} {'. It '.join(records)}.",
        when(reversals, f"The measure matters: by shortfall, the result is reversed {clauses(reversals)}."),
        when(
            results.runs < LEAST_RUNS,
            f"With only {counted(results.runs, 'run')} of each, even the largest difference could be luck.",
        ),
    )


def _falls(period: str, before: pd.Series, after: pd.Series) -> str:
    falling = int((after.clip(lower=LEAST_EXCESS) < 0.9 * before).sum())
    return paragraph(
        f"{period}, the excess falls by more than a tenth on {some_of(falling, len(before), 'curve')}.",
        "Their median goes" if len(before) > 1 else "It goes",
        f"from {before.median():z,.2%} to {after.median():z,.2%}.",
    )


def _trend(history: pd.DataFrame) -> str:
    curves = history.groupby(["problem", "algorithm", "generation"])["excess"].median().unstack()
    curves = curves.astype(float).replace(np.inf, np.nan)
    curves = curves[curves.count(axis="columns") > 1]
    if curves.empty:
        return "No curve has two points: these runs are too short for that, or too seldom feasible."
    starts, ends = curves.bfill(axis="columns").iloc[:, 0], curves.ffill(axis="columns").iloc[:, -1]
    text = _falls("From its first point to its last", starts, ends)
    last = curves.columns[-1]
    early = min(curves.columns[:-1], key=lambda generation: abs(generation - last / 10))
    late = curves[[early, last]].dropna()
    if late.empty or early == curves.columns[0]:
        return text
    period = f"From generation {early:,} to {last:,}"
    if len(late) < len(curves):
        period += ", leaving out any curve that lacks those points"
    return paragraph(text, _falls(period, late[early], late[last]))


def progress(history: pd.DataFrame, shown: Sequence[str], custom: Collection[str] = ()) -> str:
    """What more generations buy, who has no curve, and what the curves of the `custom` algorithms score."""
    silent = [name for name in shown if name not in set(history["algorithm"])]
    own = [name for name in shown if name in custom and name not in silent]
    return paragraph(
        _trend(history) if len(history) else "",
        when(silent, f"There is no curve for {joined(silent, 'or')}, whose runs record no generations."),
        when(
            own,
            f"For {joined(own)}, a curve scores the front of all the designs evaluated so far, and the",
            "table only those that a run returned. So the curve can end far from the table's excess.",
        ),
    )

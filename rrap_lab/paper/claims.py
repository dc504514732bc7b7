"""The paper's claims, each with its rule, the algorithms that it needs and the problems that it is about."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from rrap_lab.paper import rules
from rrap_lab.paper.factorial import at_level
from rrap_lab.paper.printed_tables import TABLE5_PROBLEMS
from rrap_lab.paper.scope import AS_DESCRIBED, AS_RUN, CHAMPION, MOSSO_NAMES, is_benchmark
from rrap_lab.paper.selection import Runs, pool


@dataclass(frozen=True, kw_only=True)
class Claim:
    text: str
    section: str
    rule: str
    judge: Callable[[rules.Trial], rules.Finding]
    needs: tuple[str, ...] = ()
    nsga2: str = AS_RUN  # the one in the pool in which it is judged
    only: tuple[str, ...] = ()  # the problems that it is about, if not all
    why_only: str = ""

    def lacks(self, results: Runs) -> list[str]:
        """The algorithms that it needs, and that a study does not have."""
        present = pool(results, self.nsga2).values()
        return [name for name in self.needs if name not in present]

    def problems(self, results: Runs) -> list[str]:
        """The problems of a study on which it can be tested."""
        if self.lacks(results) or not pool(results, self.nsga2):
            return []
        if not self.only:
            return list(results.problems)
        benchmarks = [name for name, problem in results.problems.items() if is_benchmark(problem)]
        return [name for name in benchmarks if name in self.only]


_HOW = {AS_RUN: "as run", AS_DESCRIBED: "as described"}


def _beats(nsga2: str) -> Claim:
    return Claim(
        text=f"MOSSO beats NSGA-II ({_HOW[nsga2]})",
        section="4.2, 5",
        rule=f"Runs of MOSSO-001, the version that the paper recommends, beat those of {nsga2}.",
        judge=partial(rules.champion_beats, nsga2),
        needs=(CHAMPION, nsga2),
        nsga2=nsga2,
    )


def _bunches(nsga2: str) -> Claim:
    return Claim(
        text=f"NSGA-II bunches at the reliable end ({_HOW[nsga2]})",
        section="4.2",
        rule=f"Most runs of {nsga2} lie wholly in the upper half of the true front (binomial test).",
        judge=partial(rules.bunches, nsga2),
        needs=(nsga2,),
        nsga2=nsga2,
    )


def _has_best_gd(nsga2: str) -> Claim:
    return Claim(
        text=f"NSGA-II has the best GD ({_HOW[nsga2]})",
        section="4.1",
        rule=(
            f"The gd_table5 of {nsga2} is the lowest in nearly all of {rules.RESAMPLINGS} resamplings. "
            "It fails if in nearly none."
        ),
        judge=partial(rules.has_best_gd, nsga2),
        needs=(CHAMPION, nsga2),
        nsga2=nsga2,
    )


def _mopso_finds_nothing(problem: str, volumes: str) -> Claim:
    return Claim(
        text=f"MOPSO finds nothing feasible on benchmark 4, with {volumes}",
        section="4.1",
        rule=f"Its N_lns is 0 on {problem}.",
        judge=partial(rules.mopso_has_no, "n_lns"),
        needs=("MOPSO",),
        only=(problem,),
        why_only=f"The claim is about the benchmark {problem} alone.",
    )


BEATS_AS_RUN = _beats(AS_RUN)
BEATS_AS_DESCRIBED = _beats(AS_DESCRIBED)
BEATS_MOPSO = Claim(
    text="MOSSO beats MOPSO",
    section="4.2, 5",
    rule="Runs of MOSSO-001 beat those of MOPSO.",
    judge=partial(rules.champion_beats, "MOPSO"),
    needs=(CHAMPION, "MOPSO"),
)
UPDATE_MATTERS_MOST = Claim(
    text="All-variable update matters most",
    section="4.3",
    rule="All-variable runs beat one-variable runs, by an A clearly further from 0.5 than the others'.",
    judge=rules.update_matters_most,
    needs=MOSSO_NAMES,
)
BEST_VERSION = Claim(
    text="MOSSO-001 is the best version",
    section="4.2, 4.3",
    rule="Its runs beat those of each other version. It fails if any version beats it.",
    judge=rules.champion_is_best,
    needs=MOSSO_NAMES,
)

CLAIMS = (
    BEATS_AS_RUN,
    BEATS_AS_DESCRIBED,
    _bunches(AS_RUN),
    _bunches(AS_DESCRIBED),
    _has_best_gd(AS_RUN),
    _has_best_gd(AS_DESCRIBED),
    BEST_VERSION,
    UPDATE_MATTERS_MOST,
    Claim(
        text="Dropping pBest helps",
        section="4.3",
        rule="Among the all-variable versions, as in Table 9, runs without pBest beat runs with it.",
        judge=rules.dropping_pbest_helps,
        needs=at_level(2, 0),
    ),
    BEATS_MOPSO,
    Claim(
        text="MOPSO adds nothing to the pooled front",
        section="4.1",
        rule="Its N_gns is 0 on the four problems of the printed Table 5, of which overspeed is not one.",
        judge=partial(rules.mopso_has_no, "n_gns"),
        needs=(CHAMPION, "MOPSO"),
        only=tuple(TABLE5_PROBLEMS.values()),
        why_only="The claim reports Table 5, whose problems seem to be benchmarks 1-3 and overspeed_table5.",
    ),
    _mopso_finds_nothing("overspeed_table5", "the inferred volumes"),
    _mopso_finds_nothing("overspeed", "Table 2's volumes"),
    Claim(
        text="A larger SP means more diversity",
        section="4.1",
        rule=(
            "Of two runs, that with the larger SP covers more of the front "
            f"{rules.SP_HOLDS_FROM:.0%} of the time. It fails below {rules.SP_FAILS_BELOW:.0%}."
        ),
        judge=rules.sp_is_diversity,
    ),
)

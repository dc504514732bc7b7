import numpy as np
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.paper import factorial
from rrap_lab.paper.printed_tables import PRINTED_MEASURES, printed


def test_the_gaps_of_the_printed_table_5_are_its_table_8_but_for_one_slip():
    keys = ["problem", "measure", "factor"]
    ours = factorial.level_gaps(printed(5)).set_index(keys)["gap"]
    wrong = ours[(ours - printed(8).set_index(keys)["gap"]).abs() > 0.001]
    assert set(wrong.index.droplevel("problem")) == {("n_inf", 2)}
    assert list(wrong) == pytest.approx([0.185, 0.574, 0.681, 0.292], abs=5e-4)


def test_effects_recover_a_known_model():
    one, two, three = (2 * factorial.LEVELS.to_numpy() - 1).T
    values = 100 + 10 * two - 3 * one * three
    summary = pd.DataFrame(
        {"problem": "p", "algorithm": factorial.MOSSO_NAMES} | dict.fromkeys(PRINTED_MEASURES, values)
    )
    found = factorial.effects(summary[::-1]).query("measure == 'sp'").set_index("term")["effect"]
    assert found[found != 0].to_dict() == pytest.approx({"2": 0.2, "1×3": -0.06})


def test_standard_errors_match_the_spread_over_seeds():
    def experiment(seed):
        scale = {"population": 10, "generations": 30, "workers": 1}
        return lab.run_experiment("overspeed", ["MOSSO-001", "MOSSO-011"], 20, seed, **scale)

    levels = factorial.LEVELS.loc[["MOSSO-001", "MOSSO-011"], [2]]
    effects = [factorial.effects(experiment(seed).summary(), levels)["effect"] for seed in range(1, 21)]
    estimated = factorial.standard_errors(experiment(0), "overspeed", levels, draws=200)
    ratios = estimated["error"] / np.std(effects, axis=0)
    assert ratios.between(0.6, 1.6).all(), ratios


def test_one_run_gives_no_standard_error():
    results = lab.run_experiment("overspeed", factorial.MOSSO_NAMES, 1, population=10, generations=20)
    assert factorial.standard_errors(results, "overspeed", draws=5)["error"].isna().all()


def test_a_missing_version_is_named():
    with pytest.raises(rr.InputError, match="all eight versions"):
        factorial.level_gaps(printed(5)[1:])


def nudge(v, rng):
    return v.gbest


def versions(**options):
    return [rr.MOSSO(f"{number:03b}", **options) for number in range(8)]


@pytest.mark.parametrize(
    ("algorithms", "factors"),
    [
        ([rr.NSGA2(), *versions()[::-1], rr.MOSSO(cw=0.95)], [1, 2, 3]),
        (versions(cw=0.95), [1, 2, 3]),
        ([*versions(cw=0.95), *versions()], [1, 2, 3, "cw"]),
        ([*versions(), *versions(update=nudge)], [1, 2, 3, "update"]),
        (versions()[:3] + versions()[4:6], [1, 3]),
        ([rr.MOPSO(mutation=True), rr.MOPSO(), rr.MOSSO()], ["mutation"]),
    ],
)
def test_the_largest_factorial_is_full(algorithms, factors):
    levels = factorial.largest(algorithms).levels
    assert list(levels) == factors and len(levels.drop_duplicates()) == len(levels) == 2 ** len(factors)
    assert set(levels.index) <= {algorithm.name for algorithm in algorithms}
    for option in factors[3:]:
        assert list(levels[option]) == [option in name for name in levels.index]


def test_the_papers_eight_win_a_tie_and_opposite_corners_are_no_factorial():
    others = [rr.MOSSO(version.version, cp=0.7, cw=0.95) for version in versions()]
    assert factorial.largest([*others, *versions()]).levels.equals(factorial.LEVELS)
    assert factorial.largest([rr.MOSSO("000"), rr.MOSSO("011"), rr.MOPSO()]) is None

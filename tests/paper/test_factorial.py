import numpy as np
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core.study import factorial as released
from rrap_lab.paper import factorial
from rrap_lab.paper.printed_tables import PRINTED_MEASURES, printed

TABLE9 = released.level_gaps(printed(5), all_variable_only=True)


def test_table_8_follows_from_table_5_but_for_eight_errata():
    errata = factorial.disagreements(factorial.level_gaps(printed(5)), printed(8))
    assert printed(8)[["level_0", "level_1", "gap"]].size == 180
    assert set(zip(errata["measure"], errata["factor"], strict=True)) == {("n_inf", 2)}
    assert list(errata["cell"]) == ["level_0"] * 4 + ["gap"] * 4
    assert list(errata["right"]) == pytest.approx([46, 13.5, 18, 1163, 0.185, 0.574, 0.681, 0.292], abs=5e-4)


def test_tables_9_and_10_follow_from_table_5():
    assert len(TABLE9) == len(printed(9)) == 40
    assert factorial.disagreements(TABLE9, printed(9)).empty
    assert factorial.tally(TABLE9).to_numpy().tolist() == [
        ["25% to 100%", 0, 0],
        *printed(10).to_numpy().tolist(),
    ]


def test_sound_directions_turn_three_of_the_five_measures():
    gaps = pd.DataFrame(
        {"measure": PRINTED_MEASURES, "factor": 1, "level_0": 1.0, "level_1": 2.0, "gap": 0.5}
    )
    assert factorial.tally(gaps).iloc[-1].tolist() == ["total", 0, 5]
    assert factorial.tally(gaps, sound_directions=True).iloc[-1].tolist() == ["total", 3, 2]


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
        return lab.run_experiment(
            ["overspeed"], factorial.MOSSO_NAMES, 20, seed, population=20, generations=60
        )

    seen = np.std([factorial.effects(experiment(seed).summary())["effect"] for seed in range(1, 21)], axis=0)
    estimated = released.effects_with_intervals(experiment(0), draws=200)
    ratios = (estimated["error"] / seen).groupby(estimated["measure"]).median()
    assert ratios.between(0.6, 1.6).all(), ratios


def test_one_run_shows_no_effect_as_real():
    results = lab.run_experiment(["overspeed"], factorial.MOSSO_NAMES, 1, population=10, generations=20)
    assert not released.effects_with_intervals(results, draws=5)["real"].any()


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

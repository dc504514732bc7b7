"""The facts about each law's curves that the bounds rest on, checked on a fine grid."""

import random

import numpy as np
import pytest

import rrap_core as rr
from rrap_core.model.arrays import law_of
from rrap_core.model.laws import running_law, subsystem_law
from rrap_lab.exact.free_r.columns import ERRORS, FEATURES, UPGRADE, new_columns
from rrap_lab.exact.free_r.convexity import in_pieces
from rrap_lab.exact.free_r.instance import new_instance


def one_option(seed):
    """A subsystem with one n, under any law."""
    draw = random.Random(seed)
    row = {"name": "s", "alpha": 1e-3, "beta": draw.choice([0.1, 0.5, 1.5]), "r_max": 0.9999}
    row |= {"r_min": draw.choice([1e-4, 0.05, 0.5]), "switch": draw.choice([0, 0.3, 0.9, 0.999, 1])}
    row |= {"strategy": "standby" if seed % 6 else "active", "switch_model": draw.choice(["each", "once"])}
    if seed % 3 == 1:
        row["erlang_stages"] = draw.choice([2, 5, 20])
    else:
        row |= {"required": draw.choice([1, 2, 4]), "dormant": draw.choice([0, 0, 0.2, 1])}
        row["common_cause"] = draw.choice([0, 0, 1e-4, 0.2])
    row["n_min"] = row["n_max"] = row.get("required", 1) + draw.choice([1, 3, 12])
    return rr.Problem.from_dict({"subsystems": [row], "rate_factor": draw.choice([1, 1, 0.2, 2])})


def along(problem, t):
    """The evaluator's q, p and cost at each upgrade."""
    a = problem.arrays
    p, q, cost = problem.arrays.measure(np.tile(a.n_min, (len(t), 1)), a.r_min ** np.exp(-t)[:, None])[0].T[
        :3
    ]
    return q, p, cost


@pytest.mark.parametrize("seed", range(36))
def test_a_laws_slope_is_its_derivative(seed):
    a = one_option(seed).arrays

    def law(x):
        return subsystem_law(law_of(a.laws, 0), np.exp(-x), -np.expm1(-x), a.units[0], a.standby[0])

    for x in 1e-4, 0.03, 0.7, 4.0:
        (q, p, slope), below, above = law(x), law(x * np.exp(-1e-5)), law(x * np.exp(1e-5))
        change = above[0] - below[0] if q < 0.5 else below[1] - above[1]
        assert slope == pytest.approx(change / 2e-5, rel=1e-5, abs=1e-8 * min(p, q))


def test_the_columns_chords_lie_under_every_law_and_would_not_unless_lowered():
    needed = 0
    for seed in range(120):
        problem = one_option(seed)
        inst = new_instance(problem.arrays)
        for low, high in (0, 1), (0, 0.2), (0.3, 0.32):
            box = np.array([[0, low, high]]) * inst.span[0]
            columns = new_columns(inst, box, np.full(3, 1e30))[0]
            t = np.linspace(*box[0, 1:], 301)
            for k, chance in enumerate(along(problem, t)[:2]):
                truth, lowered = np.log(chance + 1e-300) + 1e-9, columns[:, FEATURES + k]
                assert (np.interp(t, columns[:, UPGRADE], lowered) <= truth).all(), seed
                needed += (np.interp(t, columns[:, UPGRADE], lowered + columns[:, ERRORS + k]) > truth).any()
    assert needed > 50


def test_a_loss_is_called_convex_where_it_is_and_seldom_doubted():
    convex, called = [], []
    for seed in range(240):
        problem = one_option(seed)
        inst = new_instance(problem.arrays)
        q, p, cost = along(problem, np.linspace(0, inst.span[0], 600))
        loss = np.where(q < 0.5, -np.log1p(-np.minimum(q, 0.5)), -np.log(p))
        slopes, noise = np.diff(loss) / np.diff(cost), 1e-10 * loss[1:] / np.diff(cost)
        convex.append((np.diff(slopes) >= -noise[1:]).all())
        called.append(in_pieces(inst) is None)
    convex, called = np.array(convex), np.array(called)
    assert convex[called].all() and (~convex).sum() > 10
    assert called[convex].mean() > 0.95


@pytest.mark.parametrize("switch_model", ["each", "once"])
@pytest.mark.parametrize("dormant", [0, 0.3])
def test_both_hold_for_each_number_of_running_units_under_the_mixed_strategy(switch_model, dormant):
    row = {"name": "s", "alpha": 1e-3, "beta": 0.1, "r_min": 1e-4, "r_max": 0.999, "n_min": 12, "n_max": 12}
    keys = {"strategy": "mixed", "switch": 0.6, "switch_model": switch_model, "dormant": dormant}
    inst = new_instance(rr.Problem.from_dict({"subsystems": [row]}, **keys).arrays)
    assert inst.running.tolist() == list(range(1, 13))
    pieces = in_pieces(inst)
    t = np.linspace(0, inst.span[0], 200)
    for row in 1, 4, 10:
        hazards = inst.hazard[row] * np.exp(-t)
        law = law_of(inst.laws, 0)
        q, p, _ = np.array([running_law(law, np.exp(-x), -np.expm1(-x), 12, row + 1) for x in hazards]).T
        columns = new_columns(inst, np.array([[row, 0, t[-1]]]), np.full(3, 1e30))[0]
        for k, chance in enumerate([q, p]):
            assert (
                np.interp(t, columns[:, UPGRADE], columns[:, FEATURES + k]) <= np.log(chance) + 1e-9
            ).all()
        loss = np.where(q < 0.5, -np.log1p(-np.minimum(q, 0.5)), -np.log(p))
        is_convex = (np.diff(np.diff(loss) / np.diff(np.exp(0.1 * t))) >= 0).all()
        assert is_convex or pieces.instance.doubt[pieces.parent == row].any()

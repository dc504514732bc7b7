import math

import numpy as np
import pytest

import rrap_core as rr
from rrap_lab.design.bill import bill_of_materials

PUMPS = [
    {"name": "pump", "part": "A", "part_number": "007", "price": 10.25, "mtbf": 5000, "mttr": 50, "power": 2},
    {"name": "pump", "part": "B", "price": 30, "fit": 1e5, "mttr": 20, "power": 1},
    {"name": "valve", "price": 3, "mtbf": 9000, "mttr": 99, "required": 2},
]
BOUGHT = [{"A": 2}, {"valve": 4}]


def plant(rows=PUMPS, **changes):
    return rr.Problem.from_dict(
        {"subsystems": rows, "limits": {"power": 99}, "mission_time": 1000}, **changes
    )


def test_mixed_parts_have_a_row_each_and_add_up():
    design = plant(mix=True).evaluate(parts=[{"A": 2, "B": 1}, {"valve": 3}])
    bill = bill_of_materials(design)
    assert bill.index.tolist() == ["pump", "pump", "valve"]
    assert bill[["units", "mtbf", "cost"]].to_numpy().tolist() == [
        [2, 5000, 20.5],
        [1, 1e4, 30],
        [3, 9000, 9],
    ]
    assert bill["part"].tolist()[:2] == ["A", "B"] and bill["part_number"].iloc[0] == "007"
    assert bill[list(design.use)].sum().to_dict() == design.use
    assert bill["failure_share"].sum() == pytest.approx(1)


def test_a_plain_problem_has_no_idle_column():
    bill = bill_of_materials(rr.benchmark("series").evaluate([1] * 5, [0.6] * 5))
    old = "units required reliability mtbf unit_price cost volume weight importance"
    assert list(bill) == [*old.split(), "failure_share", "rate_margin"]
    assert bill["rate_margin"].isna().all()  # it is under the limit already


def shares(structure, reliabilities, n, **keys):
    rows = [
        {"name": name, "price": 1, "reliability": r} | keys
        for name, r in zip("abc", reliabilities, strict=True)
    ]
    return bill_of_materials(rr.Problem("p", rows, structure=structure).evaluate(n))["failure_share"].tolist()


def test_shares_in_series_are_those_of_the_hazard():
    hazards = -np.log([0.5, 0.99, 0.999])
    assert shares(None, [0.5, 0.9, 0.999], [1, 2, 1]) == pytest.approx(hazards / hazards.sum())


def test_shares_in_a_network_meet_a_simulation():
    reliabilities = [0.9, 0.6, 0.3]
    a, b, c = (np.random.default_rng(0).exponential(size=(400_000, 3)) / -np.log(reliabilities)).T
    end = np.minimum(a, np.maximum(b, c))
    last = [np.mean(life[end < 1] == end[end < 1]) for life in (a, b, c)]
    assert shares("series(a, parallel(b, c))", reliabilities, [1, 1, 1]) == pytest.approx(last, abs=0.005)


def test_a_subsystem_that_is_left_out_has_no_share():
    found = shares("series(a, parallel(b, c))", [0.9, 0.9, 0.9], [1, 1, 0], n_min=0)
    assert found == pytest.approx([0.5, 0.5, 0])


@pytest.mark.parametrize(
    ("changes", "parts"),
    [
        ({}, BOUGHT),
        ({"mix": True}, [{"A": 1, "B": 2}, {"valve": 4}]),
        ({"strategy": "standby", "switch": 0.98, "dormant": 0.2}, BOUGHT),
        ({"common_cause": 0.05, "rate_factor": 1.5}, BOUGHT),
        ({"measure": "availability"}, BOUGHT),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, dict) else "",
)
def test_a_rate_raised_by_its_margin_just_meets_the_target(changes, parts):
    design = plant(**changes).evaluate(parts=parts)
    target = 1 - 2 * design.unreliability
    for name, factor in bill_of_materials(design, target=target)["rate_margin"].dropna().items():
        rows = [
            row | ({"fit": row["fit"] * factor} if "fit" in row else {"mtbf": row["mtbf"] / factor})
            if row["name"] == name
            else row
            for row in PUMPS
        ]
        reached = plant(rows, **changes).evaluate(parts=parts).unreliability
        assert 1 - 1e-5 < reached / (1 - target) <= 1 + 1e-12


def test_margins_where_r_is_free_and_where_a_subsystem_is_not_needed():
    rows = [{"name": name, "alpha": 1e-5} for name in "ab"]
    design = rr.Problem("p", rows, structure="parallel(a, b)").evaluate([1, 1], [0.99, 0.6])
    margins = bill_of_materials(design, target=0.98)["rate_margin"].tolist()
    assert margins == pytest.approx([math.log(0.95) / math.log(0.99), math.inf], rel=1e-5)


@pytest.mark.parametrize(
    ("life", "measure", "mean"),
    [
        ({"mtbf": 5000, "mttr": 8}, "availability", 5000),
        ({"mtbf": 5000, "erlang_stages": 3}, "reliability", 5000),
        ({"weibull_scale": 5000, "weibull_shape": 2}, "reliability", 2500 * math.sqrt(math.pi)),
        ({"reliability": math.exp(-0.2)}, "reliability", 5000),
    ],
)
def test_the_mtbf_is_a_units_mean_life_under_any_law(life, measure, mean):
    problem = rr.Problem(
        "p", [{"name": "a", "price": 1} | life], measure=measure, rate_factor=2, mission_time=1000
    )
    assert bill_of_materials(problem.evaluate([1]))["mtbf"].tolist() == pytest.approx([mean])

import numpy as np
import pandas as pd
import pytest

from rrap_lab.experiment.measures import paper_measures, resampled_measures


def random_members(seed, size=120):
    random = np.random.default_rng(seed)
    cost = random.integers(1, 40, size) / 100  # coarse, for copies; small, so that R counts in a distance
    columns = {"algorithm": random.choice(["a", "b"], size), "run": random.integers(0, 4, size), "cost": cost}
    unreliability = (0.5 - cost + random.integers(0, 5, size) / 50).round(6)
    return pd.DataFrame(columns | {"unreliability": unreliability, "feasible": random.random(size) < 0.9})


@pytest.mark.parametrize("seed", range(5))
def test_eqs_22_to_25_against_plain_sums(seed):
    members = random_members(seed)
    points = members.loc[members["feasible"], ["cost", "unreliability"]].to_numpy()
    front = np.array([p for p in points if not ((points <= p).all(axis=1) & (points < p).any(axis=1)).any()])
    for row in paper_measures(members, ["a", "b"]).itertuples():
        own = members[members["algorithm"] == row.algorithm]
        designs = own.loc[own["feasible"], ["cost", "unreliability"]].to_numpy()
        d = np.linalg.norm(designs[:, None] - front[None], axis=2).min(axis=1)
        assert (row.n_lns, row.n_gns, row.n_inf) == (len(d), (d == 0).sum(), len(own) - len(d))
        expected = np.sqrt((d**2).sum()) / len(d), np.sqrt(d.sum()) / len(d), d.std(ddof=1)
        assert (row.gd, row.gd_table5, row.sp) == pytest.approx(expected)


def test_nothing_feasible_gives_empty_gd_and_sp():
    table = paper_measures(random_members(0).assign(feasible=False), ["a", "b", "absent"])
    assert table[["gd", "gd_table5", "sp"]].isna().all(axis=None)
    assert list(table["n_lns"]) == [0, 0, 0] and table["n_inf"].sum() == 120


def test_resampling_draws_whole_runs():
    sizes = [1, 10, 100]
    members = random_members(1, 111).assign(algorithm="a", feasible=True, run=np.repeat(range(3), sizes))
    counts = set(resampled_measures(members, ["a"], 3, 200)[:, 0, 0])
    assert counts == {a + b + c for a in sizes for b in sizes for c in sizes}

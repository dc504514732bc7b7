"""Experiments on problems with parts, strategies, optional subsystems and repair."""

import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.experiment.reference_front import true_front

PUMPS = [
    {"name": "pump", "part": "A + spare", "price": 5, "mtbf": 9000, "mttr": 20, "power": 2},
    {"name": "pump", "part": "B", "price": 3, "mtbf": 5000, "mttr": 30, "power": 1},
]
FAN = {"name": "fan", "price": 1, "mtbf": 4000, "mttr": 10, "power": 1}
CHANGES = {
    "mixed": {"mix": True},
    "mixed strategy": {"strategy": "mixed", "switch": 0.9},
    "choose": {"strategy": "choose", "switch": 0.9},
    "availability": {"measure": "availability"},
    "optional": {
        "subsystems": [row | {"n_min": 0} for row in (*PUMPS, FAN)],
        "structure": "parallel(pump, fan)",
    },
    "free of charge": {"subsystems": [FAN | {"price": 0}]},
}


def everything(task):
    grids = np.meshgrid(*map(np.arange, task.n_min, task.n_max + 1))
    return np.column_stack([grid.ravel() for grid in grids]), None


@pytest.mark.filterwarnings("error", "ignore:everything stopped far short", "ignore:.*count as 1")
@pytest.mark.parametrize("changes", CHANGES.values(), ids=CHANGES)
def test_runs_are_scored_stored_and_saved(changes, tmp_path):
    problem = rr.Problem.from_dict(
        {"subsystems": [*PUMPS, FAN], "n_max": 3, "mission_time": 1000, "limits": {"power": 7}} | changes
    )
    algorithms = ["auto", lab.Custom(everything, key=1), "MOSSO-001"]
    request = {"runs": 2, "population": 20, "generations": 20, "results_dir": tmp_path}
    results = lab.run_experiment(problem, algorithms, **request)
    assert lab.run_experiment(problem, algorithms, **request) == results

    truth = true_front(problem)
    assert list(results.front(problem, "everything")) == list(truth) == list(results.front(problem, "auto"))
    assert list(results.members(problem))[3:] == list(truth.to_frame())
    scores = results.scores().set_index("algorithm")
    perfect = {"hypervolume": 1, "igd_plus": 0, "excess": 0, "shortfall": 0, "coverage": 1}
    assert scores.loc["everything", list(perfect)].iloc[0].to_dict() == pytest.approx(perfect)
    assert scores.loc["MOSSO-001", "hypervolume"].between(0.5, 1 + 1e-12).all()
    assert results.best()["distance"][:2].tolist() == [0, 0]

    results.save(tmp_path / "saved")
    assert lab.load_results(tmp_path / "saved") == results


def test_a_finite_front_is_whole():
    problem = rr.benchmark("taboada")
    assert len(true_front(problem)) == len(rr.solve(problem, points="all")) > 200

"""What notebooks 02 and 13 say of their default runs is so, and a reader's edit reaches the figure."""

import re

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import NOTEBOOKS

MENDING = NOTEBOOKS / "13_mending_mosso.ipynb"
MEASURES = ["excess", "shortfall", "hypervolume"]


def rings_and_dots(edit=("", ""), **parameters):
    """The data of the figure in which the cells' MOSSO+ stands beside the library's."""
    names = {}
    shown = []
    edited = 0
    for cell in nbformat.read(MENDING, 4).cells:
        tags = set(cell.metadata.get("tags", []))
        if tags & {"parameters", "setup", "plain-mosso-plus", "own-run"}:
            edited += bool(edit[0]) and edit[0] in cell.source
            exec(cell.source.replace(*edit).replace('"generations": 200', '"generations": 30'), names)
            names["figure"] = lambda picture, *_: shown.append(picture)
        if "parameters" in tags:
            names.update(parameters)
    assert edited == bool(edit[0])
    (picture,) = shown
    plt.close(picture)
    return [line.get_xydata() for line in picture.axes[0].lines]


def are_alike(one, other):
    return one.shape == other.shape and np.allclose(one, other, rtol=1e-3)


@pytest.fixture(scope="module")
def as_written():
    return rings_and_dots()


def test_each_dot_lies_in_a_ring(as_written):
    rings, dots = as_written
    assert len(dots) > 5 and are_alike(rings, dots)


@pytest.mark.parametrize(
    "edit",
    [
        ("random() ** 4", "random() ** 1"),
        ("max(left, 0) * share", "spare"),
        ("PATIENCE = 8", "PATIENCE = 1"),
        ("NEAR = 8", "NEAR = 1"),
        ("RELIABLE_END = 0.25", "RELIABLE_END = 0"),
    ],
    ids=["small_steps", "hold_cost", "scouts", "neighbours", "ends_lead"],
)
def test_an_edit_to_a_repair_moves_the_dots_and_not_the_rings(as_written, edit):
    rings, dots = rings_and_dots(edit)
    assert are_alike(rings, as_written[0]) and not are_alike(dots, as_written[1])


def test_a_repair_that_is_turned_off_moves_the_rings_and_not_the_dots(as_written):
    rings, dots = rings_and_dots(off="scouts")
    assert not are_alike(rings, as_written[0]) and are_alike(dots, as_written[1])


def test_what_is_said_of_single_runs():
    runs = lab.collect(NOTEBOOKS / "02_algorithms.ipynb", "single_runs").set_index("algorithm")
    spread = runs.loc[["MOSSO-001", "NSGA-II"]]
    assert (spread["coverage"] > 0.5).all() and spread["excess"].between(0.02, 0.1).all()
    assert runs.loc["MOPSO", "coverage"] < 0.25 and runs.loc["MOPSO", "excess"] > 0.5
    assert rr.solve("bridge", "NSGA-II-table5").cost.min() > 0.9 * rr.benchmark("bridge").max_cost


def test_what_is_said_of_mossos_candidates():
    shares = lab.collect(MENDING, "fates").set_index("candidate")["share"]
    assert shares["joins the front"] < 1 / 20
    assert shares["a mere copy of gBest"] == pytest.approx(1 / 3, abs=0.03)


def test_what_is_said_of_the_repairs():
    verdicts = lab.collect(MENDING, "repairs").set_index("repair")[MEASURES]
    helps = verdicts.map(lambda text: text.startswith("helps"))
    bars = verdicts.map(lambda text: float(re.sub(r"[^\d.]", "", text) or 0))
    assert helps.loc[["small_steps", "hold_cost"]].all(axis=None)
    for measure in MEASURES:
        assert set(bars[measure].nlargest(2).index) == {"small_steps", "hold_cost"}
    assert helps.loc["neighbours", ["excess", "hypervolume"]].all() and bars.loc["neighbours"].max() < 0.1
    words = verdicts.map(lambda text: text.split()[0])[["shortfall", "excess"]]
    assert list(words.loc["scouts"]) == list(words.loc["ends_lead"]) == ["helps", "harms"]
    assert list(words.loc["least_area"]) == ["harms", "helps"]
    assert set(verdicts.loc["feasible_first"]) == {"not shown"}


def test_what_is_said_of_the_other_searches():
    medians = lab.collect(MENDING, "beside_the_others").set_index("algorithm")
    assert round(medians.loc["MOSSO-001", "excess"], 2) == 0.07
    assert medians.loc["MOSSO+", "excess"] < 1e-4
    assert 0.015 < medians.loc["pymoo NSGA-II", "excess"] < 0.05
    assert medians.loc["MOSSO+", "shortfall"] < 1e-5 and medians.loc["MOSSO-001", "shortfall"] > 0.1


def test_what_is_said_of_where_it_loses():
    twenty, sixty, longest = lab.collect(MENDING, "longer_systems")["shortfall"]
    assert twenty < 1e-5 and round(sixty, 3) == 0.002 and round(longest, 2) == 0.02
    cost = rr.solve("bridge", "MOSSO+").cost
    assert np.mean(cost > (cost[0] + cost[-1]) / 2) < 1 / 5

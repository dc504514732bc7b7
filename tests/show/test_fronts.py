import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import rrap_core as rr
from rrap_lab.show.fronts import plot_choice

pytestmark = pytest.mark.filterwarnings("error")
ROWS = [
    {"name": "pump", "part": "light", "price": 9, "mtbf": 900, "mttr": 9, "weight": 1},
    {"name": "pump", "part": "heavy", "price": 2, "mtbf": 900, "mttr": 9, "weight": 5},
]


def front(minimise="cost", rows=ROWS, **changes):
    return rr.solve(rr.Problem("p", rows, mission_time=1000, **changes), minimise=minimise)


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.mark.parametrize("order", [1, -1])
def test_two_fronts_share_one_meaning_of_height(ax, order):
    first, second = [front(n_max=3), front(n_max=20)][::order]  # only the longer passes two nines
    plot_choice(first, first[1], ax)
    second.plot(ax)
    assert ax.get_yscale() == "log" and ax.get_ylabel().startswith("unreliability")
    for line, heights in zip(
        ax.lines, (first.unreliability, [first[1].unreliability], second.unreliability), strict=True
    ):
        assert np.ravel(line.get_ydata()) == pytest.approx(heights)
        assert ax.get_ylim()[0] <= min(heights) and max(heights) <= ax.get_ylim()[1]


@pytest.mark.parametrize("other", [{"minimise": "weight"}, {"measure": "availability"}])
def test_fronts_of_different_things_do_not_share_axes(ax, other):
    front().plot(ax)
    with pytest.raises(rr.InputError, match="show something else"):
        front(**other).plot(ax)


def test_the_axes_follow_the_resource_and_the_measure(ax):
    found = front("weight", measure="availability")
    dots, star = plot_choice(found, found[1], ax).lines
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("weight", "unavailability, 1 − A")
    assert list(dots.get_xdata()) == list(found.use["weight"]) and list(star.get_xdata()) == [2]


def test_a_second_resource_is_shown_by_colour(ax):
    found = front(["cost", "weight"])
    lines = found.plot(ax).lines
    assert sum(len(line.get_xdata()) for line in lines) == len(found)
    assert len({line.get_color() for line in lines}) == 5 and lines[-1].get_label() == "weight up to 50"


def test_a_design_that_costs_nothing_and_always_fails_is_in_the_picture(ax):
    front(n_max=200).plot(ax)  # wide enough for a log axis
    front(rows=[row | {"n_min": 0} for row in ROWS]).plot(ax).figure.savefig(io.BytesIO())
    assert ax.lines[1].get_xydata()[0].tolist() == [0, 1] and ax.get_xlim()[0] < 0 and ax.get_ylim()[1] > 1

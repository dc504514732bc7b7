import io
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.experiment.bench_figures import convergence_figure, runs_figure

pytestmark = pytest.mark.filterwarnings("ignore:.*count as 1")
COIN = rr.Problem.from_dict({"subsystems": [{"name": "a", "price": 1, "reliability": 0.5}]}, max_cost=4)


def experiment(problem):
    def climbs(task):
        task.evaluate([[9], [1], [3]])
        return [3], None

    def never(task):
        task.evaluate([[9], [8], [7]])
        return [9], None

    algorithms = [lab.Custom(climbs, "_a $\\b$"), never, "exact"]
    return lab.run_experiment(problem, algorithms, 2, goal="reliability", population=1, generations=2)


def drawn(figure):
    figure.savefig(io.BytesIO())
    plt.close(figure)
    return figure.axes[0]


def test_convergence_is_the_median_run_above_the_optimum():
    figure = convergence_figure(experiment(COIN))
    climbs, never, floor = drawn(figure).lines
    np.testing.assert_array_equal(climbs.get_xydata(), [[1, np.nan], [2, 1 / 2], [3, 1 / 8]])
    assert np.isnan(never.get_ydata()).all() and floor.get_ydata()[0] == 1 / 16
    assert [text.get_text() for text in figure.legends[0].texts] == [r"_a \$\b\$", "never", "proved optimum"]


def test_every_run_is_drawn_at_its_shortfall():
    dots = drawn(runs_figure(experiment(COIN))).lines[::2]
    assert [list(line.get_xdata()) for line in dots] == [[1], [np.inf], [1e-8] * 2]  # a copy is not drawn


@pytest.mark.filterwarnings("error", "ignore:no optimum", "ignore:.*count as 1")
def test_they_draw_when_nothing_is_feasible():
    results = experiment(COIN.vary(min_reliability=0.99))
    assert len(drawn(convergence_figure(results)).lines) == 2
    assert not np.isfinite(drawn(runs_figure(results)).lines[0].get_xdata()).any()


@pytest.mark.parametrize("population", [100, 50, 10])
def test_the_curve_of_fronts_is_their_hypervolume_and_its_labels_keep_apart(population):
    results = lab.run_experiment("series", "NSGA-II", 3, population=population, evaluations=1000)
    ax = drawn(convergence_figure(results))
    assert ax.lines[0].get_ydata().tolist() == results.convergence()["median"].tolist()
    labels = [label for label in ax.get_xticklabels(which="both") if label.get_text()]
    boxes = [label.get_window_extent() for label in labels if population <= label.get_position()[0] <= 1000]
    assert len(boxes) >= 3 and not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))

"""A diagram is read back from its wires and boxes, and must work in just the states that the system does."""

import io
import itertools
import random

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.patches import Rectangle

import rrap_core as rr
from rrap_core._plumbing.shipped import DATA
from rrap_lab.show.blocks import draw_blocks

BRIDGE = ["ab", "cd", "aed", "ceb"]


@pytest.fixture(autouse=True)
def _no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def system(names, **structure):
    rows = [{"name": name, "alpha": 1e-5, "n_max": 40, "r_min": 1e-9, "r_max": 1 - 1e-9} for name in names]
    return rr.Problem.from_dict({"subsystems": rows}, **structure)


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def boxes(figure):
    return [patch for patch in figure.axes[0].patches if isinstance(patch, Rectangle)]


def point(xy):
    return tuple(np.round(np.add(xy, 1e-7), 4))


def as_drawn(figure):
    """The structure function that a reader would take from the picture."""
    ax = figure.axes[0]
    labels = {point(text.get_position()): text.get_text() for text in ax.texts}
    blocks = {point(box.get_center()): labels[point(box.get_center())] for box in boxes(figure)}
    start, end, *circles = (point(patch.center) for patch in ax.patches if not isinstance(patch, Rectangle))
    votes = {place: int(labels[place].split("/")[0]) for place in circles}
    wires = [(point(wire[0]), point(wire[-1])) for wire in ax.collections[0].get_segments()]
    wires += [(b, a) for a, b in wires if b in blocks and a[0] == b[0]]  # across a bridge, either way

    def works(working):
        live, size = {start}, 0
        while size != len(live):
            size, fed = len(live), [b for a, b in wires if a in live]
            live |= {b for b in fed if fed.count(b) >= votes.get(b, 1) and blocks.get(b) in (None, *working)}
        return end in live

    return works


def check(problem):
    figure = draw_blocks(problem)
    works = as_drawn(figure)
    for state in itertools.product([False, True], repeat=len(problem.names)):
        design = problem.evaluate([1] * len(state), [1 - 1e-9 if up else 1e-9 for up in state])
        assert works(list(itertools.compress(problem.names, state))) == (design.reliability > 0.5)
    extents = [box.get_bbox() for box in boxes(figure)]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(extents, 2))
    for wire in figure.axes[0].collections[0].get_paths():
        for box in extents:  # a wire that ran behind another block would seem to join it
            ends_here = any(box.contains(*wire.vertices[i]) for i in (0, -1))
            assert ends_here or not wire.intersects_bbox(box, filled=False)
    return figure


def expression(draw, depth):
    if depth == 0 or draw.random() < 0.2:
        return draw.choice("abcdef")
    parts = [expression(draw, depth - 1) for _ in range(draw.randint(1, 3))]
    opening = draw.choice(["series(", "parallel(", f"k_of_n({draw.randint(1, len(parts))},"])
    return f"{opening}{','.join(parts)})"


@pytest.mark.parametrize("seed", range(25))
def test_an_expression_is_drawn_as_it_works(seed):
    text = expression(random.Random(seed), 3)
    names = set(text.replace("(", ",").replace(")", ",").split(",")) & set("abcdef")
    check(system(sorted(names), structure=text))


@pytest.mark.parametrize("seed", range(25))
def test_paths_are_drawn_as_they_work(seed):
    draw = random.Random(seed)
    paths = [draw.sample("abcde", draw.randint(2, 3)) for _ in range(draw.randint(1, 5))]
    check(system(sorted(set().union(*paths)), paths=paths))


@pytest.mark.parametrize("seed", range(25))
def test_arrows_are_drawn_as_they_work_even_with_loops(seed):
    draw = random.Random(seed)
    routes = [["source", *draw.sample("abcdef", draw.randint(1, 4)), "sink"] for _ in range(3)]
    edges = [edge for route in routes for edge in itertools.pairwise(route)]
    check(system(sorted(set().union(*routes) - {"source", "sink"}), edges=edges))


def test_bridges_in_series_have_each_block_once():
    paths = [list(first + second.upper()) for first in BRIDGE for second in BRIDGE]
    assert sorted(texts(check(system("abcdeABCDE", paths=paths)))) == sorted("abcdeABCDE")


def test_the_benchmark_bridge_has_its_fifth_block_in_the_middle():
    labels = draw_blocks(rr.benchmark("bridge")).axes[0].texts
    places = {text.get_text(): text.get_position() for text in labels}
    assert len(labels) == 5
    assert places["s5"] == pytest.approx(np.mean(list(places.values()), axis=0))


def test_what_is_nearly_a_bridge_repeats_blocks_and_says_so():
    figure = check(system("abcde", paths=[list(path) for path in BRIDGE[:3]]))
    assert texts(figure).count("a") == 2
    assert any("one subsystem" in text for text in texts(figure))
    assert sum(box.get_linestyle() == "--" for box in boxes(figure)) == 4


def test_a_long_series_wraps():
    problem = system([f"s{j}" for j in range(60)])
    figure = draw_blocks(problem)
    assert figure.get_figwidth() < 11
    assert as_drawn(figure)(problem.names)
    assert not any(as_drawn(figure)(set(problem.names) - {name}) for name in problem.names[::7])


def test_units_are_shown_with_how_many_must_work():
    problem = rr.load_problem(DATA / "examples" / "cooling_loop.toml")
    assert {"■□□\n1 of 3 needed", "■■□□□\n2 of 5 needed"} < set(
        texts(draw_blocks(problem, [3, 1, 1, 1, 5, 2, 1]))
    )
    assert texts(draw_blocks(problem)).count("2 units needed") == 2
    assert "■□□ … □□□\n1 of 40 needed" in texts(draw_blocks(system("a"), [40]))
    with pytest.raises(rr.InputError, match="one value for each of the 7"):
        draw_blocks(problem, [1, 2])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [None, (4, 3)])
def test_names_stay_text_inside_their_blocks(size):
    names = [r"$\x$", "<b>", "насос", "冷却ポンプ", "W" * 16, "long name " * 9 + "1", "long name " * 9 + "2"]
    ax = size and plt.subplots(figsize=size)[1]
    figure = draw_blocks(system(names), ax=ax)
    figure.savefig(io.BytesIO())
    assert texts(figure)[:3] == names[:3]
    assert len(set(texts(figure))) == len(names)
    for text, box in zip(figure.axes[0].texts, boxes(figure), strict=True):
        assert box.get_window_extent().count_contains(text.get_window_extent().corners()) == 4


@pytest.mark.parametrize(("size", "gate"), [(500, "series"), (90, "parallel")])
def test_a_system_too_large_gets_a_note(size, gate):
    names = [f"s{j}" for j in range(size)]
    figure = draw_blocks(system(names, structure=f"{gate}({','.join(names)})"), [1] * size)
    assert texts(figure) == [f"This system of {size} subsystems is too large to draw."]


def test_deep_nesting():
    assert texts(check(system("a", structure="series(" * 499 + "a" + ")" * 499))) == ["a"]


def test_a_design_shows_its_parts_its_waiting_spares_and_what_is_left_out():
    unit = {"price": 1, "mtbf": 9000}
    rows = [{"name": "pump", "part": part} | unit for part in ("$A$", "B")]
    rows += [{"name": "fan", "strategy": "standby"} | unit, {"name": "lamp", "n_min": 0} | unit]
    problem = rr.Problem("p", rows, mix=True, mission_time=1000)
    design = problem.evaluate(parts=[{"$A$": 2, "B": 1}, {"fan": 3}, {}])
    shown = {text.strip() for text in texts(draw_blocks(problem, design))}
    assert {"■□□\n1 of 3 needed\n2 × $A$\n1 × B", "■◇◇\n1 of 3 needed", "left out"} < shown
    assert any("◇ a spare that waits" in text for text in shown)
    assert "■□□\n1 of 3 needed" in texts(draw_blocks(problem, design.n))
    with pytest.raises(rr.InputError, match="other subsystems"):
        draw_blocks(system("ab"), design)

"""Names as a user types them."""

import sys
from pathlib import Path

import pytest

import rrap_core as rr
from rrap_core import names
from rrap_core.names import expanded, imported, is_import, listed, parse
from rrap_core.registry import as_algorithm, built_in

MINE = """
import rrap_core as rr

def search(task, step=0.5):
    import my_helper
    return task.n_min, task.r_min * 0 + step + my_helper.EXTRA

def nudge(v, rng, size=0.1):
    return v.own

def loose(task, **settings):
    return search(task, **settings)

tuned = rr.MOSSO(cw=0.95)
both = [search, "NSGA-II"]
answer = 42
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder with the user's files. Python's path and modules are put back afterwards."""
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "my_helper.py").write_text("EXTRA = 0.125")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry not in ("", ".")])
    monkeypatch.setattr(names, "_sources", {})
    yield tmp_path
    for name in "mine", "my_helper", "m":
        sys.modules.pop(name, None)


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("a, b,", ["a", "b"]),
        ("['a', \"b, c\"]", ["a", "b, c"]),
        ("a(x=1, y=f(2, 3), z={'p': 1, 'q': 2}),b", ["a(x=1, y=f(2, 3), z={'p': 1, 'q': 2})", "b"]),
        ("Bob's parts.csv, Al's parts (1).csv", ["Bob's parts.csv", "Al's parts (1).csv"]),
        ("(old) a.csv, b(x=1)", ["(old) a.csv", "b(x=1)"]),
        ("", []),
    ],
)
def test_a_list_is_split_at_its_own_commas(text, items):
    assert listed(text) == items


@pytest.mark.parametrize(
    ("text", "name", "options"),
    [
        (" bridge ", "bridge", {}),
        (
            "bridge (max_cost = 6e1, mix=TRUE, switch=none)",
            "bridge",
            {"max_cost": 60, "mix": True, "switch": None},
        ),
        ("a(mission_time=5y, name='1, (2')", "a", {"mission_time": "5y", "name": "1, (2"}),
        ("a(limits={'heat': 3, 'power': 2})", "a", {"limits": {"heat": 3, "power": 2}}),
        ("a(structure=series(b, parallel(c, d)))", "a", {"structure": "series(b, parallel(c, d))"}),
        ("parts (1).csv(max_cost=3)", "parts (1).csv", {"max_cost": 3}),
        (r"C:\Program Files (x86)\a.csv", r"C:\Program Files (x86)\a.csv", {}),
        ("a(x=[open('made', 'w')], y=1+1)", "a", {"x": "[open('made', 'w')]", "y": "1+1"}),
    ],
)
def test_options_are_parsed_and_never_evaluated(folder, text, name, options):
    assert parse(text) == (name, options)
    assert not (folder / "made").exists()


def test_a_file_that_exists_is_taken_whole(folder):
    (folder / "a, b (x=1)").touch()
    assert listed("a, b (x=1)") == ["a, b (x=1)"]
    assert parse("a, b (x=1)") == ("a, b (x=1)", {})


@pytest.mark.parametrize("path", [r"C:\mine\a", "C:/mine", "C:mine", "c:a.csv", "tcp://host:80", Path("a:b")])
def test_a_path_is_no_module(folder, path):
    assert not is_import(path)


def test_a_module_of_one_letter_is_one_if_its_file_is_there(folder):
    (folder / "m.py").write_text("x = 1")
    assert is_import("m:x") and imported("m:x") == 1


def test_an_algorithm_comes_from_the_working_folder_or_the_path(folder):
    assert as_algorithm("mine:search").name == as_algorithm("mine.py:search").name == "search"
    assert as_algorithm("mine:loose(step=1)").name == "loose(step=1)"
    assert as_algorithm("mine:tuned(cp=0.5)") == rr.MOSSO(cp=0.5, cw=0.95)
    assert as_algorithm("MOSSO-001(update=mine:nudge(size=2))").name == "MOSSO-001(update=nudge(size=2))"
    assert [as_algorithm(item).name for item in expanded("SSO, mine:both")] == ["SSO", "search", "NSGA-II"]
    assert imported("os.path:join") is sys.modules["os"].path.join


def test_a_functions_keywords_reach_it_and_it_can_import_its_neighbours(folder):
    problem = rr.benchmark("bridge", min_reliability=None)
    with pytest.warns(UserWarning, match="short of its budget"):
        front = rr.solve(problem, "mine:search(step=0.625)")
    assert front[0].r == (0.75,) * 5
    assert front.algorithm == "search(step=0.625)"


def test_an_edit_or_another_folder_is_seen(folder, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    assert imported("mine:search") is imported("mine:search")
    (folder / "mine.py").write_text(MINE.replace("42", "43"))  # of the same size, within the same second
    assert imported("mine:answer") == 43
    (folder / "other").mkdir()
    (folder / "other" / "mine.py").write_text("answer = 44")
    monkeypatch.chdir(folder / "other")
    assert imported("mine:answer") == 44


def test_a_file_of_runs_is_an_algorithm(folder):
    theirs = rr.solve("series", "NSGA-II", population=20, generations=100)
    theirs.to_frame().assign(run=1).to_csv("theirs.csv")
    assert as_algorithm("theirs.csv").name == as_algorithm(Path("theirs.csv")).name == "theirs"
    assert as_algorithm("theirs.csv(name=GA)").name == "GA"
    assert rr.solve("series", "theirs.csv").cost == pytest.approx(theirs.cost)


@pytest.mark.parametrize("name", ["mine:search", "MOSSO-001(update=mine:nudge)"])
def test_a_saved_name_imports_nothing(folder, name):
    with pytest.raises(rr.InputError):
        built_in(name)
    assert "mine" not in sys.modules


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mien:search", "there is no mien.py in"),
        ("mine:serach", "did you mean 'search'"),
        ("mine:both", "a list of 2, and one algorithm"),
        ("mine:answer", "must be a function or an algorithm object, not 42"),
        ("mine:search(stpe=1)", "did you mean 'step'"),
        ("broken:search", "importing broken failed at line 2: ModuleNotFoundError.*'not_there'"),
        ("random:search", "Python has another module called random"),
        ("absent.csv", "absent.csv"),
    ],
)
def test_a_name_that_cannot_be_imported_says_why(folder, name, message):
    (folder / "broken.py").write_text("\nimport not_there")
    (folder / "random.py").write_text("def search(task): ...")
    with pytest.raises(rr.InputError, match=message):
        as_algorithm(name)

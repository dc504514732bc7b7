import dataclasses
import shutil
from pathlib import Path

import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA
from rrap_lab.experiment.reference_front import KNOWN_FRONTS
from rrap_lab.notebook.parameters import settings


def test_the_defaults_are_the_papers():
    study = settings({"unrelated": 1})
    assert (len(study.problems), len(study.algorithms), study.paper_scale) == (5, 10, True)
    assert settings({"problems": "1,2,3,4", "seed": 9}).paper_scale
    varied = [rr.benchmark(1, max_cost=99), 2, 3, 4]
    for other in ({"runs": 49}, {"problems": "overspeed"}, {"algorithms": "MOPSO"}, {"problems": varied}):
        assert not settings(other).paper_scale
    with pytest.raises(dataclasses.FrozenInstanceError):
        study.runs = 1


@pytest.mark.parametrize(
    ("value", "names"),
    [
        (3, "bridge"),
        ("bridge", "bridge"),
        (rr.benchmark(3), "bridge"),
        ("[1,2]", "series series_parallel"),
        ("""["series", 'bridge']""", "series bridge"),
        ("series, 3,plant.csv", "series bridge plant"),
        ([1, Path("plant.csv")], "series plant"),
        ("a,b.csv", "a,b"),
        ("1,it(s.csv,3", "series it(s bridge"),
    ],
)
def test_the_forms_of_problems(value, names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("plant.csv", "a,b.csv", "it(s.csv"):
        shutil.copy(DATA / "examples" / "parts.csv", name)
    assert [problem.name for problem in settings({"problems": value}).problems] == names.split()


@pytest.mark.parametrize(
    ("name", "value", "meant"),
    [
        ("algorithms", "mosso-001, NSGA-II", (rr.MOSSO("001"), rr.NSGA2())),
        ("algorithms", rr.MOPSO(), (rr.MOPSO(),)),
        ("generations", "1e3", 1000),
        ("runs", 20.0, 20),
        ("seed", "12345678901234567891", 12345678901234567891),
        ("workers", "None", None),
        ("scheduler", "", None),
        ("results_dir", 2025, Path("2025")),
        ("results_dir", "None", None),
        ("budget", "1.5e2", 150.0),
        ("target", "0.999", 0.999),
        ("missions", "1e4", 10_000),
        ("out", "design.html", Path("design.html")),
        ("minimise", "cost, weight", ["cost", "weight"]),
        ("max_cost", "1.5e2", 150.0),
        ("confidence", "90%", 0.9),
        ("population", "1,000", 1000),
        ("runs_file", "runs.csv", Path("runs.csv")),
        *(
            ("factors", text, {"cw": [0.8, 0.9], "version": ["001", "100"]})
            for text in (
                "cw=0.8,0.9; version=001,100",
                "cw=[0.8, 0.9], version=[001, 100]",
                "{cw: [0.8, 0.9], version: [001, 100]}",
                "{'cw': (0.8, 0.9), 'version': ['001', '100']}",
            )
        ),
        ("factors", '{"steps": [true, false]}', {"steps": [True, False]}),
        ("factors", "max_cost=None,150", {"max_cost": [None, 150]}),
        ("mix", "false", False),
        ("limits", "cost=150", {"cost": 150}),
        ("limits", "{'cost': 150}", {"cost": 150}),
    ],
)
def test_values_are_converted(name, value, meant):
    study = settings({name: value})
    converted = study.changes[name] if study.changes else getattr(study, name)
    assert (converted, type(converted)) == (meant, type(meant))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("runs", value) for value in ("false", True, "2.5", "nan", "inf", [2], 0, "1e12")),
        *(("budget", value) for value in (-1, "nan", True, "cheap")),
        ("target", 99.9),
        ("seed", -1),
        ("population", "1e9"),
        ("workers", "all"),
        ("scheduler", "local"),
        ("results_dir", False),
        ("problems", "[]"),
        ("mix", "perhaps"),
        ("limits", "power"),
        ("algorithm", "simplex"),
        ("missions", 0.5),
        *(("factors", value) for value in ("cw", 3, {}, "cw=0.8; cw=0.9")),
    ],
)
def test_a_bad_value_is_refused_by_name(name, value):
    with pytest.raises(rr.InputError, match=name):
        settings({name: value})


def test_no_problem_means_the_example_where_there_is_one():
    assert settings({"problems": "None"}, example=3).problems == (rr.benchmark(3),)
    assert settings({"problems": 1}, example=3).problems == (rr.benchmark(1),)
    assert settings({"problems": None}).paper_scale


def test_run_passes_the_parameters_on(tmp_path):
    scale = {"seed": 4, "population": 8, "generations": 3}
    study = settings({"problems": 1, "algorithms": "MOSSO-001", "runs": 2, "results_dir": tmp_path} | scale)
    assert study.run() == lab.run_experiment(1, "MOSSO-001", 2, **scale)
    assert study.run(3, "MOSSO-000", 1) == lab.run_experiment(3, "MOSSO-000", 1, **scale)
    assert len(list(tmp_path.rglob("*.run"))) == 3


def test_a_scripts_later_variables_are_not_parameters():
    exec("problems = 'bridge'", script := {})
    settings(script)
    assert settings(script | {"columns": [1], "max_cost": 99}).problems == (rr.benchmark(3),)


def test_true_fronts_are_stored_with_their_proofs(tmp_path, monkeypatch):
    problems = [rr.benchmark("taboada", mix=False), rr.benchmark(1, n_max=1, min_reliability=None)]
    study = settings({"problems": problems, "results_dir": tmp_path})
    computed = study.true_fronts()
    KNOWN_FRONTS.clear()
    with monkeypatch.context() as patch:
        patch.setattr("rrap_lab.experiment.front_store.true_front", None)
        for front, read in zip(computed, study.true_fronts(), strict=True):
            assert (list(read), read.gap, read.algorithm) == (list(front), front.gap, front.algorithm)
    KNOWN_FRONTS.clear()
    stored = list(tmp_path.glob("fronts/*/*.front"))
    assert len(stored) == 2
    for file in stored:
        file.write_bytes(file.read_bytes()[:-9])
    assert [list(front) for front in study.true_fronts()] == [list(front) for front in computed]

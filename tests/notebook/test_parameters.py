import shutil
from functools import partial
from pathlib import Path

import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA
from rrap_lab import parameters
from rrap_lab.experiment.reference_front import KNOWN_FRONTS

study_of = partial(lab.Study, problems="series", algorithms="MOPSO")


def change(name, value):
    return parameters.changes(**{name: value})[name]


def in_study(name, value):
    return getattr(study_of(**{name: value}), name)


@pytest.mark.parametrize(
    ("value", "names"),
    [
        (3, "bridge"),
        ("bridge", "bridge"),
        (rr.benchmark(3), "bridge"),
        ("[1,2]", "series series_parallel"),
        ("""["series", 'bridge']""", "series bridge"),
        ("series, 3,plant.toml", "series bridge overspeed"),
        ([1, Path("plant.toml")], "series overspeed"),
        ("a,b.toml", "overspeed"),
    ],
)
def test_the_forms_of_problems(value, names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("plant.toml", "a,b.toml"):
        shutil.copy(DATA / "problems" / "overspeed.toml", name)
    assert [problem.name for problem in in_study("problems", value)] == names.split()


@pytest.mark.parametrize(
    ("convert", "name", "value", "meant"),
    [
        (in_study, "algorithms", "mosso-001, NSGA-II", (rr.MOSSO("001"), rr.NSGA2())),
        (in_study, "algorithms", rr.MOPSO(), (rr.MOPSO(),)),
        (in_study, "generations", "1e3", 1000),
        (in_study, "population", "1,000", 1000),
        (in_study, "runs", 20.0, 20),
        (in_study, "seed", "12345678901234567891", 12345678901234567891),
        (in_study, "workers", "None", None),
        (in_study, "scheduler", "", None),
        (in_study, "results_dir", 2025, Path("2025")),
        (in_study, "results_dir", "None", None),
        (parameters.number, "budget", "1.5e2", 150.0),
        (parameters.number, "budget", 0, 0),
        (parameters.number, "confidence", "90%", 0.9),
        (parameters.whole, "missions", "1e4", 10_000),
        (parameters.path, "out", "design.html", Path("design.html")),
        (parameters.yes_or_no, "plot", "TRUE", True),
        *(
            (parameters.factors, "factors", text, {"cw": [0.8, 0.9], "version": ["001", "100"]})
            for text in (
                "cw=0.8,0.9; version=001,100",
                "cw=[0.8, 0.9], version=[001, 100]",
                "{cw: [0.8, 0.9], version: [001, 100]}",
                "{'cw': (0.8, 0.9), 'version': ['001', '100']}",
            )
        ),
        (parameters.factors, "factors", '{"steps": [true, false]}', {"steps": [True, False]}),
        (parameters.factors, "factors", "max_cost=None,150", {"max_cost": [None, 150]}),
        (change, "max_cost", "1.5e2", 150.0),
        (change, "mission_time", "5y", "5y"),
        (change, "switch", "99%", 0.99),
        (change, "mix", "false", False),
        (change, "limits", "cost=150", {"cost": 150}),
        (change, "limits", "{'cost': 150}", {"cost": 150}),
        (change, "columns", "name=2024", {"name": "2024"}),
        (change, "ignore", "voting, notes", ["voting", "notes"]),
    ],
)
def test_a_value_is_converted_and_a_rerun_cell_leaves_it_so(convert, name, value, meant):
    once = convert(name, value)
    assert (once, type(once)) == (meant, type(meant))
    assert convert(name, once) == once


def test_names_and_text_know_none():
    assert [parameters.names(value) for value in ("cost, weight", "none", None)] == [
        ["cost", "weight"],
        [],
        [],
    ]
    assert [parameters.text(value) for value in ("exact", "null")] == ["exact", None]


@pytest.mark.parametrize(
    ("convert", "name", "value"),
    [
        *((in_study, "runs", value) for value in ("false", True, "2.5", "nan", "inf", [2], 0, "1e12", None)),
        *((parameters.number, "budget", value) for value in ("nan", True, "cheap")),
        *((parameters.factors, "factors", value) for value in ("cw", 3, {}, "cw=0.8; cw=0.9")),
        (in_study, "seed", -1),
        (in_study, "population", "1e9"),
        (in_study, "workers", "all"),
        (in_study, "scheduler", "local"),
        (in_study, "results_dir", False),
        (in_study, "problems", "[]"),
        (in_study, "problems", "None"),
        (in_study, "algorithms", []),
        (change, "mix", "perhaps"),
        (change, "switch", 99),
        (change, "limits", "power"),
        (change, "limits", "power=6, power=7"),
        (parameters.whole, "missions", 0.5),
    ],
)
def test_a_bad_value_is_refused_by_name(convert, name, value):
    with pytest.raises(rr.InputError, match=name):
        convert(name, value)


def test_run_passes_the_parameters_on(tmp_path):
    scale = {"seed": 4, "population": 8, "generations": 3}
    study = lab.Study(problems=1, algorithms="MOSSO-001", runs=2, results_dir=tmp_path, **scale)
    assert study.run() == lab.run_experiment(1, "MOSSO-001", 2, **scale)
    other = study.run(3, "MOSSO-000", 1, goal="reliability")
    assert other == lab.run_experiment(3, "MOSSO-000", 1, goal="reliability", **scale)
    assert any(tmp_path.iterdir())


def test_true_fronts_are_stored_with_their_proofs(tmp_path, monkeypatch):
    problems = [rr.benchmark("taboada", mix=False), rr.benchmark(1, n_max=1, min_reliability=None)]
    study = lab.Study(problems=problems, results_dir=tmp_path)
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

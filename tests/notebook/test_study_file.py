"""The study file, as `rrap reproduce` reads it.

`study.save()` of releases 0.2 and 0.3 wrote the files in study_files/, and those releases gave the figures.
"""

import sys
from pathlib import Path

import cloudpickle
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.notebook.study_file import STUDY_FILE, read_study


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("mine", None)


def study_of(code, **options):
    Path(STUDY_FILE).write_text(code, encoding="utf-8")
    return read_study(STUDY_FILE, **options)


@pytest.mark.filterwarnings("ignore::UserWarning")  # of those functions, which search for nothing
@pytest.mark.parametrize("release", ["0.2", "0.3"])
def test_a_file_of_an_earlier_release_gives_its_study_from_another_folder(release):
    folder = Path("elsewhere")
    folder.mkdir()
    for file in (Path(__file__).with_name("study_files") / release).iterdir():
        (folder / file.name.removesuffix(".txt")).write_bytes(file.read_bytes())
    before = (folder / STUDY_FILE).read_bytes()
    study = lab.Study(**read_study(folder / STUDY_FILE))

    assert (study.runs, study.population, study.generations, study.seed) == (2, 6, 3, 5)
    plant, bridge, skid = study.problems
    assert plant.evaluate([2, 2]).reliability == pytest.approx(0.9530484891319602)
    assert bridge.max_cost == 150
    assert bridge.evaluate([2] * 5, [0.75] * 5).cost == pytest.approx(107.08899309799733)
    assert rr.best_design(skid, budget=8).reliability == pytest.approx(0.9889412307119315)  # no parts mix
    members = study.run(plant).members("plant")
    assert list(members["algorithm"].unique()) == ["NSGA-II", "guess", "two", "three"]
    costs = members.groupby("algorithm", observed=True)["cost"].max()
    assert list(costs[["guess", "two", "three"]]) == [15, 30, 45]
    assert (folder / STUDY_FILE).read_bytes() == before


@pytest.mark.parametrize(
    "code",
    [
        "import rrap_core\nseed = rrap_core.pymoo_problem",
        "from rrap_core import *\nseed = benchmark and pymoo_problem",
        "from rrap_core import MOSSO, pymoo_problem as theirs\nseed = MOSSO and theirs",
        "def late():\n    import rrap_core as core\n    return core.pymoo_problem\nseed = late()",
    ],
)
def test_a_name_that_has_moved_to_the_lab_is_found_however_it_was_imported(code):
    assert study_of(code)["seed"] is lab.pymoo_problem


def test_it_gives_only_what_it_sets_and_the_command_line_does_not():
    code = (
        "runs = 3\nseed = None\nworkers = 'auto'\nresults_dir = 'kept'\nproblems = ['absent.csv']\nother = 1"
    )
    assert study_of(code, but=["problems"]) == {"runs": 3}


def test_its_own_classes_and_functions_can_go_to_a_worker():
    code = "from dataclasses import dataclass\n@dataclass\nclass Step:\n    size: 'int'\nseed = Step(2)"
    assert cloudpickle.loads(cloudpickle.dumps(study_of(code)["seed"])).size == 2


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("max_cost = 60", r"bridge\(max_cost=60\)"),
        ("evaluations = 500", "set population and generations"),
        ("run = 3", "did you mean 'runs'"),
        ("seed = 1\nalgorithms = [mine]", "line 2: NameError"),
        ("import rrap_core as rr\n\nalgorithms = [rr.Custom()]", "line 3: TypeError"),
        ("runs = = 3", "SyntaxError.*line 1"),
        ("problems = ['absent.csv']", "absent.csv"),
    ],
)
def test_a_mistake_in_the_file_names_it(code, message):
    with pytest.raises(rr.InputError, match=f"{STUDY_FILE}.*{message}"):
        study_of(code)

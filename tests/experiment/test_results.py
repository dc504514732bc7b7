import errno
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core.model.columns import designs_in
from rrap_lab.experiment.saving import FORMAT_VERSION

pytestmark = pytest.mark.filterwarnings("ignore:.*far short", "ignore:.*count as 1")
SAVED = Path(__file__).parent / "saved"


def nothing(task):
    return [], []


def experiment(seed=0):
    odd = rr.benchmark("overspeed").vary(name="../<b>Kühler</b>: 1/2")
    return lab.run_experiment(["series", odd], ["MOSSO-000", nothing], 3, seed, population=20, generations=60)


@pytest.fixture(scope="module")
def results():
    return experiment()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_members_are_measured_and_include_the_infeasible(results):
    members, problem = results.members(1).query("algorithm != 'nothing'"), results.problems["series"]
    assert list(members) == ["algorithm", "run", "feasible", *results.front(1).to_frame()]
    assert set(members.feasible) == {True, False}
    for _, row in members.iterrows():
        design = problem.evaluate(list(row.filter(regex="^n_")), list(row.filter(regex="^r_")))
        assert (design.cost, design.unreliability, design.feasible) == (
            row.cost,
            row.unreliability,
            row.feasible,
        )


def test_fronts_pool_the_feasible_members(results):
    members = results.members("series").query("feasible")
    for run in (None, 1):
        rows = members if run is None else members[members.run == run]
        points = set(zip(rows.cost, rows.unreliability, strict=True))
        best = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
        front = results.front("series", "mosso-000", run)
        assert list(zip(front.cost, front.unreliability, strict=True)) == sorted(best)
    assert len(results.front("series", "nothing")) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((rr.benchmark(1).vary(max_cost=99),), "differs"),
        (("seires",), "did you mean 'series'"),
        ((1, "MOPSO"), "unknown algorithm"),
        ((1, None, 3), "0 to 2"),
    ],
)
def test_asking_for_what_is_not_there(results, arguments, message):
    with pytest.raises(rr.InputError, match=message):
        results.front(*arguments)


def test_an_algorithm_with_no_member_has_empty_measures(results):
    rows = results.summary().query("algorithm == 'nothing'")
    assert list(rows.n_lns) == list(rows.n_inf) == [0, 0]
    assert rows[["gd", "gd_table5", "sp"]].isna().all(axis=None)
    assert rows.cpu_seconds.notna().all()


def test_equality_ignores_timings_and_edits_to_returned_frames(results):
    again = experiment()
    again._contents.runs["cpu_seconds"] += 1
    members = again.members(1)
    members.loc[0, "cost"] = 0
    assert again == results
    assert experiment(seed=1) != results


def test_display_escapes_names(results):
    assert "&lt;b&gt;Kühler" in results._repr_html_()


def test_round_trip(results, tmp_path):
    results.save(tmp_path / "a" / "b")
    loaded = lab.load_results(tmp_path / "a" / "b")
    assert loaded == results
    pd.testing.assert_frame_equal(loaded.summary(), results.summary(), check_exact=True)
    loaded.save(tmp_path / "again")
    assert lab.load_results(tmp_path / "again") == results
    manifest = json.loads((tmp_path / "again" / "manifest.json").read_bytes())
    assert manifest["algorithms"][0]["parameters"]["adaptive_cg"] is True
    assert manifest["versions"]["numpy"] == np.__version__
    assert manifest["problems"][0] == rr.benchmark("series").to_dict()


def test_round_trip_with_no_member_at_all(tmp_path):
    empty = lab.run_experiment("series", nothing, runs=2)
    empty.save(tmp_path)
    loaded = lab.load_results(tmp_path)
    assert loaded == empty
    assert (loaded.runs, list(loaded.summary().n_lns), len(loaded.front(1))) == (2, [0], 0)


def test_saving_again_keeps_other_results_whole_and_the_users_files_in_place(results, tmp_path, capsys):
    folder = tmp_path / "saved"
    folder.mkdir()
    theirs = {"notes.txt": b"mine", "members_series-0123456789abcdef.parquet": b"also mine"}
    for name, content in theirs.items():
        (folder / name).write_bytes(content)
    earlier = experiment(seed=1)
    earlier.save(folder)
    results.save(folder)
    assert lab.load_results(folder) == results
    assert lab.load_results(tmp_path / "saved.1") == earlier
    assert "saved.1" in capsys.readouterr().err
    assert theirs.items() <= contents(folder).items()
    assert len(contents(folder)) == len(theirs) + 5
    experiment().save(folder)  # equal, but for its timings
    assert not (tmp_path / "saved.2").exists()


def test_someone_elses_manifest_is_not_overwritten(results, tmp_path):
    (tmp_path / "manifest.json").write_bytes(b"{}")
    with pytest.raises(rr.InputError, match="not a manifest"):
        results.save(tmp_path)
    assert contents(tmp_path) == {"manifest.json": b"{}"}


@pytest.mark.parametrize("files_that_fit", range(5))
def test_a_failed_save_leaves_the_earlier_one_whole(results, files_that_fit, tmp_path, monkeypatch):
    tmp_path = tmp_path / "saved"
    results.save(tmp_path)
    before, room = contents(tmp_path), iter(range(files_that_fit))

    def fsync(descriptor):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(rr.InputError, match="No space left"):
        experiment(seed=1).save(tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("pattern", "damage", "message"),
    [
        ("manifest.json", None, "no saved results"),
        ("manifest.json", lambda text: text[:200], "damaged"),
        ("manifest.json", lambda text: b"\xff\xfe\xfd", "damaged"),
        ("manifest.json", lambda text: b"[]", "damaged"),
        ("manifest.json", lambda text: text.replace(b'"runs": 3', b'"runs": 4'), "damaged"),
        ("manifest.json", lambda text: text.replace(b'_version": 4', b'_version": 99'), "version 99.*newer"),
        ("members_series*", None, "damaged: cannot read"),
        ("members_series*", lambda content: content[:-9], "damaged"),
        ("timings*", lambda content: content[:50] + b"x" + content[51:], "damaged"),
    ],
)
def test_damaged_or_newer_results_get_a_clear_error(results, pattern, damage, message, tmp_path):
    results.save(tmp_path)
    (path,) = tmp_path.glob(pattern)
    path.write_bytes(damage(path.read_bytes())) if damage else path.unlink()
    with pytest.raises(rr.InputError, match=message):
        lab.load_results(tmp_path)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_still_loads(version, tmp_path):
    loaded = lab.load_results(shutil.copytree(SAVED / f"format{version}", tmp_path / "moved"))
    assert loaded.algorithms == ("MOSSO-001", "a function that is gone")
    assert list(loaded.summary().n_lns > 0) == [True, False, True, False]
    for name, problem in loaded.problems.items():
        if problem.has_functions:  # which are not saved
            assert loaded.scores().query("problem == @name")["hypervolume"].max() > 0.5
            continue
        members = loaded.members(name).dropna(subset="cost")
        for _, row in members.iterrows():
            design = designs_in(problem, row.to_frame().T)[0]
            assert (design.cost, design.unreliability) == pytest.approx((row.cost, row.unreliability), 1e-9)
    loaded.save(tmp_path / "again")
    assert json.loads((tmp_path / "again" / "manifest.json").read_bytes())["format_version"] == 4
    assert lab.load_results(tmp_path / "again") == loaded


def test_old_results_keep_the_defaults_that_they_were_made_with(tmp_path):
    """Release 0.3 made them, and the table beside them: it assumed 1,000 hours, 10 units and no mixing."""
    then = pd.read_csv(SAVED / "old_defaults.csv")
    lab.load_results(SAVED / "old_defaults").save(tmp_path)
    for folder in (SAVED / "old_defaults", tmp_path):
        loaded = lab.load_results(folder)
        now = loaded.scores().merge(pd.DataFrame(loaded.best())[["problem", "optimum"]])
        pd.testing.assert_frame_equal(now, then, check_dtype=False)


def test_a_saved_name_imports_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("planted.py").write_text("open('imported', 'w').close()")
    results = lab.run_experiment("series", lab.Custom(nothing, "planted:search"), 1)
    results._contents.record["algorithms"] = [{"name": "planted:search", "parameters": {}}]  # as in format 1
    results.save("saved")
    loaded = lab.load_results("saved")
    assert loaded.plain_names == {} and len(loaded.front(1, "planted:search")) == 0
    assert not Path("imported").exists()

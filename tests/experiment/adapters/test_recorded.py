"""Another program's designs, as an algorithm."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab

INPUTS = Path(__file__).parent / "inputs"
SMALL = {"population": 6, "generations": 5}
PUMPS = [
    {"name": "pümp", "part": "A + seal", "price": 5, "reliability": 0.9, "mix": True},
    {"name": "pümp", "part": "7", "price": 3, "reliability": 0.8},
    {"name": "valve", "price": 1, "mtbf": 3000, "strategy": "choose"},
    {"name": "fan", "price": 1, "mtbf": 3000, "n_min": 0, "n_max": 1},
]
CHOICES = rr.Problem.from_dict(
    {"name": "choices", "subsystems": PUMPS, "structure": "series(pümp, parallel(valve, fan))"},
    mission_time=1000,
)
SAVED_AS = {
    "plain": {},
    "with its index": {"index": True},
    "by a German Excel": {"sep": ";", "decimal": ",", "encoding": "utf-8-sig", "lineterminator": "\r\n"},
    "as Unicode text": {"sep": "\t", "encoding": "utf-16"},
}


@pytest.fixture(scope="module")
def ours():
    return lab.run_experiment(["series", "bridge", CHOICES], "NSGA-II", 3, **SMALL)


@pytest.mark.parametrize("options", SAVED_AS.values(), ids=SAVED_AS)
def test_members_come_back_from_a_file_as_they_were(ours, options, tmp_path):
    rows = pd.concat(ours.members(name).assign(problem=name, cost=0) for name in ours.problems)
    rows.to_csv(tmp_path / "theirs.csv", **{"index": False} | options)
    theirs = lab.Recorded(tmp_path / "theirs.csv", name="NSGA-II")
    again = lab.run_experiment(ours.problems.values(), theirs, 3, results_dir=tmp_path, **SMALL)
    assert again == ours and not again.plain_names
    assert again.summary()["cpu_seconds"].isna().all() and not list(tmp_path.rglob("*.run"))


def designs(**columns):
    usual = {f"n_s{j}": 2 for j in range(1, 6)} | {f"r_s{j}": 0.8 for j in range(1, 6)}
    return pd.DataFrame(usual | {"run": [1, 2, 3]} | columns)


@pytest.mark.parametrize("labels", [[10, 2, 9], ["10", "2", "9"], ["c", "a", "b"]])
def test_runs_go_in_the_order_of_their_labels(labels):
    theirs = lab.Recorded(designs(run=labels, n_s1=[3, 1, 2]), "theirs")
    results = lab.run_experiment("series", theirs, 3, goal="reliability")
    assert results.members("series")[["run", "n_s1"]].values.tolist() == [[0, 1], [1, 2], [2, 3]]
    assert results.convergence().empty
    assert rr.solve(rr.benchmark("series").vary(min_reliability=None), theirs)[0].n[0] == 1


@pytest.mark.parametrize(
    ("rows", "problems", "message"),
    [
        (designs().drop(columns="r_s4"), "series", "no column 'r_s4'"),
        (designs().drop(columns="run"), "series", "no column 'run'"),
        (designs(extra=1).rename(columns={"extra": "n_s1"}), "series", "more than one column 'n_s1'"),
        (designs(n_s2=[1, 11, 1]), "series", "row 3: n of 's2' must be"),
        (designs(n_s2=[1, 1, 1.5]), "series", "row 4: n of 's2' must be"),
        (designs(r_s5=[1.2, 0.8, 0.8]), "series", "row 2: r of 's5' must be"),
        (designs(r_s5=[0.8, np.nan, 0.8]), "series", "row 3: r is needed.*'s5'"),
        (designs(run=[1, None, 2]), "series", "row 3: run is empty"),
        (designs(run=[1, 1, 2]), "series", "runs=3 is more than the 2 on series"),
        (designs(algorithm=["a", "a", "b"]), "series", "more than one algorithm"),
        (designs(), "series,bridge", "needs a column 'problem'"),
        (designs(problem="Bridge"), "bridge", "did you mean 'Bridge'"),
        (designs()[:0], "series", "no designs"),
    ],
)
def test_a_bad_file_is_refused_before_any_work(rows, problems, message, tmp_path):
    rows.to_csv(tmp_path / "theirs.csv", index=False)
    with pytest.raises(rr.InputError, match=f"theirs.csv.*{message}|{message}.*theirs.csv"):
        lab.run_experiment(problems, [lambda task: 1 / 0, lab.Recorded(tmp_path / "theirs.csv")], 3)


def test_what_is_no_table_is_refused(tmp_path):
    (tmp_path / "ragged.csv").write_text("run,r_s1\n1,0,8\n")
    for source, message in [
        (tmp_path / "absent.csv", "absent.csv"),
        (tmp_path / "ragged.csv", "row 2: it has 3 cells"),
        ([1, 2], "path of a CSV file"),
    ]:
        with pytest.raises(rr.InputError, match=message):
            lab.Recorded(source)


def test_a_design_over_a_limit_by_rounding_counts_and_gains_nothing():
    with pytest.warns(UserWarning, match="6 of the designs of five_digits on series were over a limit by"):
        results = lab.run_experiment("series", INPUTS / "five_digits.csv", 10, goal="reliability")
    best = results.best().iloc[0]
    assert best["feasible_runs"] == 10 and best["distance"] > 0
    written = pd.read_csv(INPUTS / "five_digits.csv").filter(regex="^r_")
    lowered = written - results.members("series").filter(regex="^r_")
    assert lowered.min(axis=None) == 0 and 0 < lowered.max(axis=None) <= 5e-6


def test_a_design_further_over_stays_infeasible():
    rows = pd.read_csv(INPUTS / "five_digits.csv")[3:4].assign(r_s1=0.78)  # which stands for 0.78000
    results = lab.run_experiment("series", lab.Recorded(rows), 1, goal="reliability")
    assert results.best().loc[0, "feasible_runs"] == 0


def test_a_blank_row_is_a_run_that_found_nothing(tmp_path):
    results = lab.run_experiment("series", INPUTS / "empty_run.csv", 5, goal="reliability")
    assert results.best().loc[0, ["feasible_runs", "best"]].tolist() == [4, pytest.approx(0.927855, abs=1e-6)]
    results.members("series").to_csv(tmp_path / "empty_run.csv")
    assert lab.run_experiment("series", tmp_path / "empty_run.csv", 5, goal="reliability") == results


@pytest.mark.parametrize(
    ("above", "run"), [("My runs\n\n", "run"), ("", "Run"), ("", "# run"), ("sep=;\n", "run"), (None, "RUN")]
)
def test_a_file_reads_as_people_save_it(above, run, tmp_path):
    rows = designs().rename(columns={"run": run})
    rows = rows[[run, *rows.columns.drop(run)]]
    path = tmp_path / ("theirs.xlsx" if above is None else "theirs.csv")
    if above is None:
        rows.rename(columns=str.upper).to_excel(path, index=False)
    else:
        path.write_text(above + rows.to_csv(index=False, sep=";" if ";" in above else ","))
    clean = lab.run_experiment("series", lab.Recorded(designs(), "theirs"), 3)
    assert lab.run_experiment("series", path, 3) == clean


def test_a_line_of_text_below_numbered_runs_is_no_run(tmp_path):
    (tmp_path / "theirs.csv").write_text(
        designs(run=[10, 2, 9]).iloc[:, ::-1].to_csv(index=False) + "All done\n"
    )
    with pytest.raises(rr.InputError, match="runs=4 is more than the 3"):
        lab.run_experiment("series", tmp_path / "theirs.csv", 4)

import json
import os
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.notebook.publish import PLOTLY, REPORT_VARIABLE, figure, table


@pytest.fixture
def outputs(monkeypatch, tmp_path):
    """What is shown, as a notebook would hold it."""
    outputs = []

    def show(data, metadata):
        outputs.append({"output_type": "display_data", "data": data, "metadata": metadata})

    monkeypatch.setattr("rrap_lab.notebook.publish._show", show)
    monkeypatch.chdir(tmp_path)
    return outputs


@pytest.fixture
def save(outputs):
    """`save(name, **parameters)` writes what has been shown as a notebook that papermill ran."""

    def save(name, status="completed", **parameters):
        cell = {"metadata": {"papermill": {"status": status}}, "outputs": outputs}
        notebook = {"cells": [cell], "metadata": {"papermill": {"parameters": parameters}}}
        Path(name).write_text(json.dumps(notebook, allow_nan=False), encoding="utf-8")
        outputs.clear()

    return save


def test_a_table_is_shown_whole(outputs):
    table(pd.DataFrame(np.arange(6000).reshape(200, 30)).assign(text="long " * 40 + "end"), "big")
    assert outputs[0]["data"]["text/html"].count("<td>") == 200 * 31
    assert all("..." not in view and "5999" in view and "end" in view for view in outputs[0]["data"].values())


def test_formats_gaps_and_escaping(outputs):
    frame = pd.DataFrame({"<a>": [1 / 3, np.nan], "b": [0.25, 1], "c": [1, 2], "d": "<i>", "e": 2 / 3})
    table(frame, "small", {"<a>": ".2f", "b": "{:.0%}", "c": lambda value: "x" * value, "absent": ".1f"})
    words = " ".join(outputs[0]["data"]["text/plain"].split())
    assert words == "<a> b c d e 0.33 25% x <i> 0.666667 100% xx <i> 0.666667"
    assert "<a>" not in outputs[0]["data"]["text/html"] and "<i>" not in outputs[0]["data"]["text/html"]


def test_a_collected_table_has_every_digit_and_text_stays_text(save):
    frame = pd.DataFrame(
        {
            "@name": ["=1+1", "Kühler, 2", "NA", "001"],
            "x": [-1 / 3, np.nan, np.inf, 0.1 + 0.2],
            "n": 2**62 + 1,
            "mixed": [np.int64(1), "two", np.True_, None],
        }
    )
    table(frame.set_index("@name"), "t", {"n": None, "x": ".1f"})
    save("a.ipynb")
    pd.testing.assert_frame_equal(
        lab.collect("a.ipynb", "t"), frame.assign(notebook="a.ipynb"), check_exact=True
    )


def test_each_row_has_its_notebooks_parameters(save):
    levels = pd.MultiIndex.from_tuples([("runs", ""), ("gd", "ours")])
    table(pd.DataFrame([[1, 0.5], [2, 0.25]], columns=levels), "t")
    save("a[1].ipynb", runs=9, problems=["series", "bridge"], PAPERMILL_INPUT_PATH="x")
    table(pd.DataFrame([[3, 0.125]], columns=levels), "t")
    save("b.ipynb", runs=8)
    collected = lab.collect([Path("a[1].ipynb"), "*.ipynb"], "t")
    assert collected.fillna("default").to_dict("list") == {
        "runs": [1, 2, 3],
        "gd ours": [0.5, 0.25, 0.125],
        "runs_parameter": [9, 9, 8],
        "problems": ["series,bridge", "series,bridge", "default"],
        "notebook": ["a[1].ipynb", "a[1].ipynb", "b.ipynb"],
    }


def test_empty_tables_give_an_empty_frame(save):
    table(pd.DataFrame({"gd": []}), "t")
    save("a.ipynb", seed=1)
    assert lab.collect("a.ipynb", "t")["gd"].empty


@pytest.mark.parametrize(
    ("paths", "name", "message"),
    [
        ("good.ipynb", "table_5", "did you mean 'table_05'"),
        ("runs/*.ipynb", "table_05", "no notebook matches"),
        ([], "table_05", "paths is empty"),
        (".", "table_05", "is a folder"),
        ("twice.ipynb", "table_05", "2 tables named"),
        ("running.ipynb", "table_05", "has not run to its end"),
        ("failed.ipynb", "table_05", "failed, with ValueError: no"),
        ("old.ipynb", "table_05", "holds no table"),
        ("half.ipynb", "table_05", "not a notebook"),
    ],
)
def test_a_notebook_that_cannot_give_its_table_is_refused(paths, name, message, outputs, save):
    def show():
        table(pd.DataFrame({"x": [1]}), "table_05")

    save("old.ipynb")
    show()
    save("good.ipynb")
    show()
    show()
    save("twice.ipynb")
    show()
    save("running.ipynb", status="pending")
    show()
    outputs.append({"output_type": "error", "ename": "ValueError", "evalue": "no"})
    save("failed.ipynb")
    Path("half.ipynb").write_text('{"cells": [', encoding="utf-8")
    with pytest.raises(rr.InputError, match=message):
        lab.collect(paths, name)


def test_in_a_reproduction_a_figure_is_shown_written_and_closed(outputs, tmp_path, monkeypatch):
    monkeypatch.setenv(REPORT_VARIABLE, str(tmp_path))
    for name in ("a/../b", "A b"):
        fig = plt.figure(figsize=(1, 1))
        figure(fig, name)
    assert outputs[0]["data"]["image/png"].startswith("iVBOR")
    assert [output["metadata"]["rrap"]["name"] for output in outputs] == ["a_b", "A_b_2"]
    assert Path("a_b.png").read_bytes().startswith(b"\x89PNG")
    assert Path("A_b_2.pdf").read_bytes().startswith(b"%PDF")
    assert not plt.fignum_exists(fig.number)


def test_a_live_figure_shares_its_output_with_the_still_one_and_nothing_is_written(outputs):
    figure(plt.figure(figsize=(1, 1)), "f", live=go.Figure(go.Scatter(x=[1], y=[2])))
    (output,) = outputs
    assert sorted(output["data"]) == [PLOTLY, "image/png", "text/plain"]
    assert output["data"][PLOTLY]["data"][0]["y"] == [2]
    assert os.listdir() == []

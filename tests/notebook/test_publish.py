import csv
import os

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from rrap_lab.notebook.publish import OUTPUT_VARIABLE, figure, table


@pytest.fixture
def shown(monkeypatch, tmp_path):
    outputs = []
    monkeypatch.setattr("IPython.display.display", lambda data, **_: outputs.append(data))
    monkeypatch.setenv(OUTPUT_VARIABLE, str(tmp_path))
    return outputs


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_a_table_is_shown_whole(shown):
    table(pd.DataFrame(np.arange(6000).reshape(200, 30)).assign(text="long " * 40 + "end"), "big")
    assert shown[0]["text/html"].count("<td>") == 200 * 31
    assert all("..." not in view and "5999" in view and "end" in view for view in shown[0].values())


def test_formats_gaps_and_escaping(shown):
    frame = pd.DataFrame({"<a>": [1 / 3, np.nan], "b": [0.25, 1], "c": [1, 2], "d": "<i>", "e": 2 / 3})
    table(frame, "small", {"<a>": ".2f", "b": "{:.0%}", "c": lambda value: "x" * value, "absent": ".1f"})
    assert shown[0]["text/plain"].split() == [
        "<a>",
        "b",
        "c",
        "d",
        "e",
        "0.33",
        "25%",
        "x",
        "<i>",
        "0.666667",
        "100%",
        "xx",
        "<i>",
        "0.666667",
    ]
    assert "<a>" not in shown[0]["text/html"] and "<i>" not in shown[0]["text/html"]


def test_the_file_has_every_digit_and_text_stays_text(shown, tmp_path):
    names = pd.Index(["=1+1", "Kühler, 2", "-5%", "001"], name="@name")
    table(pd.DataFrame({"x": [-1 / 3, np.nan, 1e-300, 0.1 + 0.2], "n": 7}, names), "a/../b", {"n": None})
    assert "Kühler" in shown[0]["text/plain"] and "7" not in shown[0]["text/plain"]
    assert rows(tmp_path / "tables" / "a_b.csv") == [
        ["'@name", "x", "n"],
        ["'=1+1", repr(-1 / 3), "7"],
        ["Kühler, 2", "", "7"],
        ["-5%", "1e-300", "7"],
        ["001", repr(0.1 + 0.2), "7"],
    ]


def test_levels_of_columns_an_empty_table_and_a_repeated_name(shown, tmp_path):
    frame = pd.DataFrame([[1, 0.126]], columns=pd.MultiIndex.from_tuples([("n", "ours"), ("gd", "ours")]))
    table(frame, "t", {"gd": ".2f"})
    table(frame[:0], "t")
    assert "0.13" in shown[0]["text/html"]
    assert rows(tmp_path / "tables" / "t.csv") == [["n ours", "gd ours"], ["1", "0.126"]]
    assert rows(tmp_path / "tables" / "t_2.csv") == [["n ours", "gd ours"]]


def test_a_figure_is_shown_written_and_closed(shown, tmp_path):
    fig = plt.figure()
    figure(fig, "fig1")
    assert shown[0]["image/png"].startswith("iVBOR")
    assert (tmp_path / "figures" / "fig1.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "figures" / "fig1.pdf").read_bytes().startswith(b"%PDF")
    assert not plt.fignum_exists(fig.number)


def test_outside_a_reproduction_nothing_is_written(shown, tmp_path, monkeypatch):
    monkeypatch.delenv(OUTPUT_VARIABLE)
    monkeypatch.chdir(tmp_path)
    table(pd.DataFrame({"x": [1]}), "t"), figure(plt.figure(), "f")
    assert (len(shown), os.listdir()) == (2, [])

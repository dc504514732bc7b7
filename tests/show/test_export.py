import io
import math
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

from rrap_lab.show.export import PLOT_FORMATS, figure_bytes, table_bytes
from rrap_lab.show.table import as_table


def test_a_workbook_holds_what_is_no_plain_number():
    values = [math.nan, None, pd.NA, math.inf, -np.inf, True, np.False_, 0.1 + 0.2, np.int64(3), "a\0\uffff"]
    content = table_bytes({"sheet": pd.DataFrame({"x": values, "row": range(len(values))})}, ".xlsx")
    _, *cells = (cell.value for cell in openpyxl.load_workbook(io.BytesIO(content))["sheet"]["A"])
    expected = [None, None, None, "inf", "-inf", True, False, 0.1 + 0.2, 3, "a\ufffd\ufffd"]
    assert [(type(cell), cell) for cell in cells] == [(type(value), value) for value in expected]


def test_a_csv_of_numbers_is_as_pandas_writes_it():
    frame = pd.DataFrame(
        {"n": [1, 2], "r": [0.1 + 0.2, math.nan], "q": [1e-21, -math.inf], "ok": [True, False]}
    )
    assert table_bytes({"sheet": frame}, ".csv") == frame.to_csv(index=False, lineterminator="\n").encode()


def test_a_workbook_has_no_timestamp():
    archive = zipfile.ZipFile(io.BytesIO(table_bytes({"sheet": pd.DataFrame({"x": [1]})}, ".xlsx")))
    assert {member.date_time for member in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}
    assert b"W3CDTF" not in archive.read("docProps/core.xml")


@pytest.mark.parametrize("suffix", PLOT_FORMATS)
def test_a_figure_is_the_same_on_another_day(suffix, monkeypatch):
    def drawn(seconds):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", str(seconds))  # matplotlib's clock
        figure = Figure((1, 1))
        figure.subplots().plot([0, 1], "o")
        return figure_bytes(figure, suffix)

    assert drawn(10**9) == drawn(2 * 10**9)


@pytest.mark.parametrize("options", [{}, {"index": False}], ids=["ours", "by pandas"])
def test_latex_sets_each_problems_best_in_bold(options):
    frame = pd.DataFrame({"problem": list("aaabb"), "x": [1.001, 1.002, 0.5, math.nan, 0.2], "y": range(5)})
    table = as_table(frame, {"x": ".2f"})
    table.attrs["bold"] = {"x": "max", "y": "min"}
    assert re.findall(r"textbf{(.*?)}", table.to_latex(**options)) == ["1.00", "0", "1.00", "3", "0.20"]


def test_latex_keeps_a_file_that_it_would_replace(tmp_path, capsys):
    (tmp_path / "table.tex").write_text("edited by hand")
    as_table(pd.DataFrame({"x": [1]}), {}).to_latex(tmp_path / "table.tex")
    assert (tmp_path / "table.1.tex").read_text() == "edited by hand"
    assert "table.1.tex" in capsys.readouterr().err

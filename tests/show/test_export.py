import io
import math
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

from rrap_lab.show.export import PLOT_FORMATS, figure_bytes, table_bytes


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

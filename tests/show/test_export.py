import io
import math

import numpy as np
import openpyxl
import pandas as pd

from rrap_lab.show.export import table_bytes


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

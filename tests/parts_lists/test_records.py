"""The cells of a table that is no parts list."""

import pandas as pd
import pytest

import rrap_core as rr
from rrap_lab.parts_lists.numerals import typed_number
from rrap_lab.parts_lists.records import read_records


@pytest.fixture
def records(tmp_path):
    def records(content):
        path = tmp_path / "runs.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_records(path, "run")

    return records


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("run,n_a,r_a\n1,3,0.850\n2,,\n", [2, 3]),
        ("Best of each run, 2024\n\nRun,n_a,r_a\n1,3,0.850\n# none found\n2\n", [4, 6]),
        ("sep=;\r\n# run;n_a;r_a\r\n1;3;0,850\r\n2;;\r\n", [3, 4]),
    ],
)
def test_a_csv_file_keeps_its_digits_and_the_numbers_of_its_rows(records, text, numbers):
    table = records(text)
    assert list(table) == ["run", "n_a", "r_a"]
    assert list(table.index) == numbers
    assert [str(typed_number(cell)) for cell in table["r_a"]] == ["0.850", "None"]


def test_a_workbook_and_a_frame(records, workbook):
    rows = [["Run", "r_a"], [1, 0.85], [2, None]]
    for table in (
        records(workbook([["Title"], *rows])),
        read_records(pd.DataFrame(rows[1:], columns=rows[0]), "run"),
    ):
        assert table.to_dict("list") == {"run": [1, 2], "r_a": [0.85, None]}


def test_it_may_be_longer_and_wider_than_a_parts_list(records):
    assert len(records("run,n_a\n" + "1,2\n" * 10_001)) == 10_001
    assert records("run" + ",n" * 300 + "\n1" + ",2" * 300).shape == (1, 301)


@pytest.mark.parametrize(
    ("text", "message"), [("n_a,r_a\n1,2", "no column 'run'"), ("run,r_a\n1,0,85", "row 2: it has 3 cells")]
)
def test_mistakes(records, text, message):
    with pytest.raises(rr.InputError, match=message):
        records(text)

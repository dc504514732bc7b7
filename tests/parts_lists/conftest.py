import io
import warnings
import zipfile

import openpyxl
import pytest

import rrap_core as rr


@pytest.fixture
def read(tmp_path):
    """Load a file or a frame, and give the problem with its notices, one to a line."""

    def read(content, **changes):
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always")
            if isinstance(content, str | bytes):
                path = tmp_path / "parts.csv"
                path.write_bytes(content.encode() if isinstance(content, str) else content)
                problem = rr.load_problem(path, **changes)
            else:
                problem = rr.Problem.from_frame(content, name="parts", **changes)
        return problem, "\n".join(str(given.message).replace(str(tmp_path), "") for given in notices)

    return read


@pytest.fixture
def refusal(read):
    """The message with which a file or a frame is refused."""

    def refusal(content, **changes):
        with pytest.raises(rr.InputError) as error:
            read(content, **changes)
        return str(error.value)

    return refusal


@pytest.fixture
def workbook():
    """Save rows as a workbook. `edit` changes the sheet, and `swaps` are made in the XML."""

    def workbook(rows, edit=lambda sheet: None, swaps=()):
        book, saved, swapped = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        edit(book.active)
        book.save(saved)
        with zipfile.ZipFile(saved) as archive, zipfile.ZipFile(swapped, "w") as copy:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
            for old, new in swaps:
                assert any(old in xml for xml in parts.values()), old
                parts = {name: xml.replace(old, new) for name, xml in parts.items()}
            for name, xml in parts.items():
                copy.writestr(name, xml)
        return swapped.getvalue()

    return workbook

"""The cells of a file, whose content tells CSV from xlsx."""

from pathlib import Path

from rrap_core._plumbing.text import read_bytes
from rrap_core.errors import InputError
from rrap_lab.parts_lists.csv_file import read_csv
from rrap_lab.parts_lists.sheet import Sheet, Sought

_OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"
_ZIP_ARCHIVE = b"PK\3\4"


def read_file(path: Path, sought: Sought) -> Sheet:
    data = read_bytes(path, sought.max_bytes)
    if data.startswith(_OLD_OFFICE_FILE):
        raise InputError(f"{path} is an old .xls workbook or has a password; save it as plain .xlsx or CSV")
    if data.startswith(_ZIP_ARCHIVE):
        from rrap_lab.parts_lists.xlsx_file import read_workbook  # a CSV file need not wait for openpyxl

        return read_workbook(data, str(path), sought)
    return read_csv(data, str(path), sought)

"""The CSV reader."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from rrap_core._plumbing.text import decode
from rrap_core.errors import InputError
from rrap_lab.parts_lists.sheet import HEADER_ROWS, Grid, Likeness, Sheet, Sought, filled_rows

_END = "\0"  # a last line of our own, which an unclosed quote swallows


def read_csv(data: bytes, source: str, sought: Sought) -> Sheet:
    """The cells of a CSV file, split at the delimiter that gives the best header."""
    text = decode(data, source)

    def rows(delimiter: str) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
        try:
            for number, row in enumerate(reader, 1):
                if row and row[-1].endswith(f"\n{_END}"):
                    raise InputError(f'{source}, row {number}: a quote (") is never closed')
                yield number, [] if row == [_END] else row
        except csv.Error as error:
            raise InputError(f"{source}, line {reader.line_num}: not a CSV table ({error})") from None

    def score(delimiter: str) -> tuple[Likeness, int]:
        head: Grid = []
        with suppress(InputError):  # under the right delimiter it is raised again below
            head.extend(islice(filled_rows(rows(delimiter), source, sought), HEADER_ROWS))
        likeness, start = sought.header_in(head)
        return likeness, len(head[start][1]) if head else 0

    delimiter = max(",;\t|", key=score)
    return Sheet(source, list(filled_rows(rows(delimiter), source, sought)), delimiter)

"""Holding what a notebook's own cells compute to what the library does."""

from typing import Any

import numpy as np
import pandas as pd

from rrap_lab.paper.wording import joined

# Two ways to add up the same numbers may differ by this much.
RELATIVE = 1e-7
ABSOLUTE = 1e-10


def _agree(ours: pd.Series, theirs: pd.Series) -> bool:
    if pd.api.types.is_numeric_dtype(ours) and pd.api.types.is_numeric_dtype(theirs):
        return np.allclose(ours.astype(float), theirs.astype(float), RELATIVE, ABSOLUTE, equal_nan=True)
    return list(ours) == list(theirs)


def against_library(what: str, ours: Any, library: Any) -> str:
    """A sentence that says whether two tables agree, row by row, in the columns that the library's has.

    A difference is no error, since the reader is meant to change the cells.

    Examples
    --------
    >>> against_library("GD", {"gd": [0.5, 2.0]}, {"gd": [0.5, 2.0]})
    "Check: this page's GD agrees with the library's."
    """
    ours = pd.DataFrame(ours)
    library = pd.DataFrame(library)
    if len(ours) != len(library):
        changed = ["the number of rows"]
    else:
        changed = [key for key in library if key not in ours or not _agree(ours[key], library[key])]
    if not changed:
        return f"Check: this page's {what} agrees with the library's."
    return (
        f"Check: this page's {what} now differs from the library's, in {joined(changed)}. "
        "After a change to the cells above, that is to be expected. Other notebooks use the library's."
    )

"""The very code that a student reads in a notebook, for tests to call."""

import nbformat

from rrap_core._plumbing.shipped import NOTEBOOKS


def defined_in(notebook, *tags):
    """The names that the cells with any of these tags define."""
    names = {}
    for cell in nbformat.read(NOTEBOOKS / f"{notebook}.ipynb", 4).cells:
        if set(tags) & set(cell.metadata.get("tags", [])):
            exec(cell.source, names)
    return names

"""Notices kept as text, for a terminal or a document."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def collected_notices() -> Iterator[list[str]]:
    """A list that gains each different warning's text as it is given. None is shown."""
    texts: list[str] = []

    def keep(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in texts:
            texts.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = keep
        yield texts

"""Seeds the global random generators for one run of a user's algorithm."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

_GLOBAL_GENERATORS = threading.RLock()


@contextmanager
def own_global_generators(stream: int) -> Iterator[None]:
    """Seed Python's and NumPy's global generators for one run at a time, and put them back after."""
    with _GLOBAL_GENERATORS:
        python_state, numpy_state, default_rng = (
            random.getstate(),
            np.random.get_state(),
            np.random.default_rng,
        )
        seeds, runner = np.random.SeedSequence([stream, 1]), threading.get_ident()

        def seeded_rng(seed: Any = None) -> np.random.Generator:
            # Some of pymoo's operators, in NSGA-III among others, make an unseeded generator of their own.
            return default_rng(
                seeds.spawn(1)[0] if seed is None and threading.get_ident() == runner else seed
            )

        try:
            random.seed(stream)
            np.random.seed(seeds.generate_state(4))
            np.random.default_rng = seeded_rng
            yield
        finally:
            np.random.default_rng = default_rng
            random.setstate(python_state)
            np.random.set_state(numpy_state)

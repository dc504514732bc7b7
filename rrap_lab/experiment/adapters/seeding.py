"""Seeds the global random generators for one run of a user's algorithm."""

import random
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from rrap_core._plumbing.messages import notice

_GLOBAL_GENERATORS = threading.RLock()
_run = threading.local()  # the seeds of the run that this thread is in
_default_rng = np.random.default_rng


def _seeded_rng(seed: Any = None) -> np.random.Generator:
    """`default_rng`, which takes the run's next seed if it is given none."""
    seeds = getattr(_run, "seeds", None)
    return _default_rng(seeds.spawn(1)[0] if seed is None and seeds else seed)


@contextmanager
def replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
    before = getattr(owner, name, None)
    try:
        setattr(owner, name, value)
        yield
    finally:
        setattr(owner, name, before)


@contextmanager
def _entropy_from(stream: int) -> Iterator[None]:
    """Answer in place of the operating system when NumPy asks it for a seed.

    That reaches `PCG64()`, `RandomState()` and a `default_rng` that was imported before the run.
    """
    from_system = getattr(np.random.bit_generator, "randbits", None)
    if from_system is None:
        notice("with this NumPy a generator made without a seed may not repeat: draw from task.rng")
        yield
        return
    runner = threading.get_ident()
    requests = Counter[str]()

    def from_stream(bits: int) -> int:
        if threading.get_ident() != runner:
            return from_system(bits)
        # Counted for each function that asks, so that an import in the first run shifts nobody's seeds.
        asker = sys._getframe(1).f_code.co_qualname
        requests[asker] += 1
        return random.Random(f"{stream} {asker} {requests[asker]}").getrandbits(bits)

    with replaced(np.random.bit_generator, "randbits", from_stream):
        yield


@contextmanager
def own_global_generators(stream: int) -> Iterator[None]:
    """Seed Python's and NumPy's global generators for one run at a time, and put them back after."""
    seeds = np.random.SeedSequence([stream, 1])
    with (
        _GLOBAL_GENERATORS,
        replaced(_run, "seeds", seeds),
        replaced(np.random, "default_rng", _seeded_rng),  # NSGA-III, among others, calls it with no seed
        _entropy_from(stream),
    ):
        python_state = random.getstate()
        numpy_state = np.random.get_state()
        try:
            random.seed(stream)
            np.random.seed(seeds.generate_state(4))
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)

"""False alarms and power of `lab.effects`, in seeded simulations.

Run it with a number of trials and a kind of noise, as in `simulate_effects.py 400 normal`.
"""

import sys

import numpy as np
import pandas as pd

import rrap_lab as lab

NOISES = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "skewed": lambda rng, shape: rng.lognormal(size=shape),
    "tied": lambda rng, shape: rng.poisson(0.5, size=shape).astype(float),
}
# The levels of each factor, the runs, and the factors whose levels share a random stream.
DESIGNS = [
    ({"a": 2}, 4, ""),
    ({"a": 5}, 4, ""),
    ({"population": 5}, 15, "population"),
    ({"a": 4, "b": 3}, 15, ""),
    ({"a": 4, "population": 3}, 15, "population"),
    ({"a": 2, "b": 2}, 5, "b"),
]
SIXTEEN = [
    ({"a": 2, "b": 2, "c": 2, "d": 2}, 5, ""),
    ({"a": 2, "version": 8}, 5, ""),
    ({"a": 2, "b": 2, "c": 2, "population": 2}, 5, "population"),
    ({"population": 2, "b": 2, "c": 2, "d": 2}, 5, "population"),
]
SHIFT = 1.3


def simulated(rng, levels, runs, shared, noise, slopes):
    """Noise, of which half may be shared, plus a slope times the level of each factor."""
    shape = (*levels.values(), runs)
    excess = NOISES[noise](rng, shape)
    if shared:
        streams = [1 if name in shared.split() else size for name, size in levels.items()]
        excess = (excess + NOISES[noise](rng, (*streams, runs))) / np.sqrt(2)
    index = pd.MultiIndex.from_product(map(range, shape), names=[*levels, "run"])
    frame = index.to_frame(index=False).assign(problem="simulated", excess=excess.ravel())
    for name, slope in zip(levels, slopes, strict=False):
        frame["excess"] += slope * frame[name]
    return frame


def rate(trials, terms, *design):
    """The share of trials in which any of these rows of the table is real."""
    rng = np.random.default_rng(0)
    tables = (lab.effects(simulated(rng, *design), "excess") for _ in range(trials))
    return np.mean([table["real"].iloc[terms].any() for table in tables])


def main(trials, noise):
    print(f"False alarms in {trials} trials, with {noise} noise")
    for design in DESIGNS + SIXTEEN[:1]:
        count = len(design[0])
        cases = {"no effects, any row": (slice(None), ())}
        if count > 1:
            cases["additive effects, any pair"] = slice(count, None), (2, 2)
        for label, (terms, slopes) in cases.items():
            print(f"{rate(trials, terms, *design, noise, slopes):.3f}", label, design, flush=True)
    if noise != "normal":
        return
    print(f"A shift of {SHIFT} standard deviations in the first factor is found")
    for design in SIXTEEN:
        print(f"{rate(trials, slice(1), *design, 'normal', (SHIFT,)):.3f}", design, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])

"""The mixed strategy: more units run than are required, and the rest wait until too few would run.

It is a Markov chain, summed by uniformisation. Every event falls on a tick of one Poisson clock, so the
chance of failing is a sum, over the number of ticks, of positive terms. For each number of ticks, a chain
gives the chance of having been `lost` on just that tick, and of being kept going `on_spares`.
"""

import math

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core._plumbing.callbacks import through_python
from rrap_core._plumbing.compiled import inline, kernel

NEGLIGIBLE = 1e-18  # a term that is this share of a sum no longer changes it
TINY = 1e-300


@kernel
def _mixed_chances(
    rate: float,
    outlasted: float,
    stages: int,
    required: int,
    running: int,
    spares: int,
    dormant: float,
    switch: float,
    once: bool,
) -> tuple[float, float, float]:
    """The chances of failing and of being saved by a spare, and the derivative of the first by ln `rate`.

    A mission brings a running unit `rate` failures, or stages of an Erlang life, on average. `outlasted` is
    the chance that it outlasts the units that run from the start.
    """
    clock = (running + dormant * spares) * rate
    ticks = _ticks_needed(clock, max((1 - switch) * outlasted, TINY))
    later_switch = 1.0 if once else switch
    if stages == 1:
        lost, on_spares = _ageless_chain(ticks, required, running, spares, dormant, switch, later_switch)
    else:
        lost, on_spares = _erlang_chain(ticks, stages, running, spares, switch, later_switch)
    fails = saved = slope = lost_by_now = 0.0
    for tick in range(ticks):
        weight = math.exp(_log_poisson(tick, clock))
        lost_by_now += lost[tick]
        fails += weight * lost_by_now
        saved += weight * on_spares[tick]
        slope += weight * clock * lost[tick + 1]
    return fails, saved, slope


# Linked into each search and solver, the chains would more than double the time that those take to compile.
mixed_chances = through_python(_mixed_chances, results=3)


@inline
def _log_poisson(count: int, mean: float) -> float:
    return count * math.log(mean) - mean - math.lgamma(count + 1.0)


@inline
def _ticks_needed(clock: float, least_sum: float) -> int:
    ticks = int(clock) + 1
    while _log_poisson(ticks, clock) > math.log(NEGLIGIBLE) + math.log(least_sum):
        ticks += 1
    return ticks


@kernel
def _ageless_chain(
    ticks: int, required: int, running: int, spares: int, dormant: float, switch: float, later_switch: float
) -> tuple[Floats, Floats]:
    """Units fail at a constant rate. A state is a phase, and the number of spares that still work.

    The phase is how many more failures the first units can take before a spare is needed, plus one. It is 0
    once a spare has been switched in. States are updated in place, each before those that flow into it.
    """
    lost = np.zeros(ticks + 1)
    on_spares = np.zeros(ticks + 1)
    state = np.zeros((running - required + 2, spares + 1))
    state[-1, -1] = 1.0
    share = 1 / (running + dormant * spares)  # of the ticks, for each running unit
    for tick in range(1, ticks + 1):
        for phase in range(len(state)):
            units = required + max(phase - 1, 0)
            fewest = spares if phase > 0 and dormant == 0 else 0
            for left in range(fewest, spares + 1):
                chance = state[phase, left] * share
                state[phase, left] = chance * (running - units + dormant * (spares - left))
                failure = chance * units
                if left > 0:
                    state[phase, left - 1] += chance * dormant * left
                if phase > 1:
                    state[phase - 1, left] += failure
                elif left == 0:
                    lost[tick] += failure
                else:
                    switched = switch if phase == 1 else later_switch
                    state[0, left - 1] += failure * switched
                    lost[tick] += failure * (1 - switched)
        for left in range(spares):
            on_spares[tick] += state[0, left]
    return lost, on_spares


@kernel
def _erlang_chain(
    ticks: int, stages: int, running: int, spares: int, switch: float, later_switch: float
) -> tuple[Floats, Floats]:
    """One unit is required, and spares wait cold. A state is the number of stages that spares have used."""
    called = _last_unit_fails(ticks, stages, running)
    lost = np.zeros(ticks + 1)
    on_spares = np.zeros(ticks + 1)
    state = np.zeros(spares * stages)
    for tick in range(1, ticks + 1):
        for used in range(len(state) - 1, -1, -1):
            moving = state[used] / running  # the clock still ticks for all the first units
            state[used] -= moving
            if used == len(state) - 1:
                lost[tick] += moving
            else:
                switched = later_switch if (used + 1) % stages == 0 else 1.0
                state[used + 1] += moving * switched
                lost[tick] += moving * (1 - switched)
        state[0] += called[tick] * switch
        lost[tick] += called[tick] * (1 - switch)
        for used in range(len(state)):
            on_spares[tick] += state[used]
    return lost, on_spares


@kernel
def _last_unit_fails(ticks: int, stages: int, running: int) -> Floats:
    """The chance that the last of the first units fails on each tick. A tick ages one of them, at random."""
    on_tick = np.zeros(ticks + 1)
    others_failed = np.zeros(ticks)  # the chance that so many ticks wear out all of `units` - 1 units
    others_failed[0] = 1.0
    for units in range(1, running + 1):
        all_failed = np.zeros(ticks)
        own = np.zeros(ticks + 1)  # the binomial chance that so many of the ticks fell on one unit
        own[0] = 1.0
        for tick in range(ticks):
            for count in range(stages, tick + 1):
                all_failed[tick] += own[count] * others_failed[tick - count]
            if units == running and tick >= stages - 1:
                on_tick[tick + 1] = own[stages - 1] * others_failed[tick - stages + 1]
            for count in range(tick + 1, 0, -1):
                own[count] = (own[count] * (units - 1) + own[count - 1]) / units
            own[0] *= (units - 1) / units
        others_failed = all_failed
    return on_tick

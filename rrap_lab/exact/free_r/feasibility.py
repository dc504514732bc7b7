"""The cheapest vector within the limits, from which every search starts."""

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core.model.arrays import Arrays
from rrap_lab.exact.free_r.instance import Instance, usage
from rrap_lab.exact.refusals import limit_too_low, limits_conflict
from rrap_lab.exact.targets import LEEWAY

NODES = 20_000  # for one 0-1 programme
COST_SCALE = 1e6
LIMIT_SCALE = 1e4
MOST_REJECTED = 100  # answers that pass a limit by less than HiGHS can see


def cheapest_vector(names: tuple[str, ...], a: Arrays, inst: Instance) -> tuple[Ints, bool]:
    """The vector, and whether it is proved to be the cheapest. If there is none, raises InfeasibleError."""
    limits = np.r_[np.inf, a.limits[1:]]
    least = np.minimum.reduceat(inst.use, inst.first[:-1]).sum(axis=0)
    for name, limit, need in zip(names, limits, least, strict=True):
        if need > limit * LEEWAY:
            raise limit_too_low(name, limit, need)
    if (usage(inst, inst.first[:-1]) <= limits * LEEWAY).all():
        return inst.first[:-1], True
    vector, proved = _least(inst, 0, limits)
    if vector is not None:
        return vector, proved
    limited = np.flatnonzero(np.isfinite(limits)).tolist()
    needs = {}
    for k in limited:
        vector, finished = _least(inst, k, np.where(np.arange(len(limits)) == k, np.inf, limits))
        proved &= finished
        if vector is not None:
            needs[names[k]] = usage(inst, vector)[k]
    raise limits_conflict({names[k]: limits[k] for k in limited}, needs, proved and a.complete)


def _least(inst: Instance, resource: int, limits: Floats) -> tuple[Ints | None, bool]:
    """The vector that fits with the least of a resource, by 0-1 programming, and whether that is proved."""
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import csr_array

    rows = np.arange(len(inst.use))
    limited = np.isfinite(limits)
    extra = (
        inst.use[:, resource] - np.minimum.reduceat(inst.use[:, resource], inst.first[:-1])[inst.subsystem]
    )
    # HiGHS has absolute tolerances of about 1e-6, so the numbers are scaled up, and its answer is checked.
    costs = COST_SCALE * extra / (extra.max() or 1.0)
    shares = LIMIT_SCALE * inst.use[:, limited] / limits[limited]
    constraints = [
        LinearConstraint(csr_array((np.ones(len(rows)), (inst.subsystem, rows))), 1, 1),
        LinearConstraint(shares.T, ub=LIMIT_SCALE * LEEWAY),
    ]
    for _ in range(MOST_REJECTED):
        options = {"mip_rel_gap": 0, "node_limit": NODES}
        result = milp(costs, constraints=constraints, integrality=1, bounds=(0, 1), options=options)
        if result.x is None:
            return None, result.status == 2
        chosen = result.x > 0.5
        if (usage(inst, rows[chosen]) <= limits * LEEWAY).all():
            return rows[chosen], result.status == 0
        constraints.append(LinearConstraint(1.0 * chosen, ub=chosen.sum() - 1))
    return None, False

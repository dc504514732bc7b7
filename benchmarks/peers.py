"""pygmo and pymoo at their best: integer variables, and our compiled evaluator as a batch fitness."""

import numpy as np
from numba import njit

import rrap_core as rr
import rrap_lab as lab
from rrap_core.algorithms.pool import penalise
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import evaluate_designs
from rrap_core.model.designs import Designs
from rrap_core.model.laws import COST, RELIABILITY, UNRELIABILITY, VOLUME, WEIGHT


@njit
def penalised(a, x):
    """Eqs. 14 and 15 for rows of r, then n. pygmo's NSGA-II takes no constraints."""
    size = x.shape[1] // 2
    values, _ = evaluate_designs(a, x[:, size:].astype(np.int64), x[:, :size].copy())
    fitness = np.empty((len(x), 2))
    for i, v in enumerate(values):
        fitness[i] = penalise(a, 1.0, v[RELIABILITY], v[UNRELIABILITY], v[COST], v[VOLUME], v[WEIGHT])
    return fitness


class PygmoProblem:
    def __init__(self, problem):
        self.arrays = problem.arrays

    def fitness(self, x):
        return self.batch_fitness(x)

    def batch_fitness(self, xs):
        return penalised(self.arrays, xs.reshape(-1, 2 * self.get_nix())).ravel()

    def get_bounds(self):
        return np.r_[self.arrays.r_min, self.arrays.n_min], np.r_[self.arrays.r_max, self.arrays.n_max]

    def get_nobj(self):
        return 2

    def get_nix(self):
        return len(self.arrays.alpha)


def pygmo_nsga2(problem, seed, population=100, generations=1000):
    import pygmo

    batch = pygmo.bfe(pygmo.member_bfe())
    # Its default mutation rate, 0.01, is meant for long vectors; one variable per child is the usual choice.
    search = pygmo.nsga2(gen=generations, m=1 / (2 * len(problem.names)), seed=seed)
    search.set_bfe(batch)
    start = pygmo.population(PygmoProblem(problem), size=population, b=batch, seed=seed)
    r, n = np.hsplit(pygmo.algorithm(search).evolve(start).get_x(), 2)
    return rr.Front(problem, n.astype(np.int64), r, "pygmo NSGA-II")


def pymoo_search(name, problem, seed, population=100, generations=1000):
    """pymoo's "NSGA-II", "SMS-EMOA" or "DE" with its defaults, on the same budget."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.moo.sms import SMSEMOA
    from pymoo.algorithms.soo.nonconvex.de import DE

    peer = lab.Custom({"NSGA-II": NSGA2, "SMS-EMOA": SMSEMOA, "DE": DE}[name](pop_size=population), name=name)
    outcome = peer.search(problem, Effort(population, generations), seed)
    return rr.Front.of(Designs(problem, outcome.n, outcome.r, outcome.arrays), f"pymoo {name}")

"""Algorithms by name."""

from rrap_core.model.errors import InputError, unknown
from rrap_core.solvers.auto import Auto
from rrap_core.solvers.base import Algorithm
from rrap_core.solvers.custom import Custom, is_custom
from rrap_core.solvers.exact import Exact
from rrap_core.solvers.hybrid import Hybrid
from rrap_core.solvers.mopso import MOPSO
from rrap_core.solvers.mosso import MOSSO, VERSIONS
from rrap_core.solvers.nsga2 import NSGA2
from rrap_core.solvers.sso import SSO

_PAPER: tuple[Algorithm, ...] = (*map(MOSSO, VERSIONS), MOPSO(), NSGA2())  # in the order of Table 6
_NAMED = {algorithm.name: algorithm for algorithm in (*_PAPER, SSO(), Exact(), Hybrid(), Auto())}

PAPER_ALGORITHMS = tuple(algorithm.name for algorithm in _PAPER)


def as_algorithm(algorithm: object) -> Algorithm:
    """An algorithm from its name, in any letter case, or itself."""
    if isinstance(algorithm, Algorithm):
        return algorithm
    if is_custom(algorithm):
        return Custom(algorithm)
    for name, named in _NAMED.items():
        if isinstance(algorithm, str) and name.lower() == algorithm.strip().lower():
            return named
    raise InputError(unknown("algorithm", algorithm, _NAMED))

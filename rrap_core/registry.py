"""Algorithms by name. Each is imported only when it is asked for."""

import rrap_core
from rrap_core import _lab
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm

# A name, with where its class is, the class and its arguments. The first ten are in the order of Table 6.
_NAMED = {f"MOSSO-{number:03b}": (rrap_core, "MOSSO", f"{number:03b}") for number in range(8)} | {
    "MOPSO": (rrap_core, "MOPSO"),
    "NSGA-II": (rrap_core, "NSGA2"),
    "SSO": (rrap_core, "SSO"),
    "exact": (_lab, "Exact"),
    "hybrid": (_lab, "Hybrid"),
    "auto": (_lab, "Auto"),
}

PAPER_ALGORITHMS = tuple(_NAMED)[:10]


def as_algorithm(algorithm: object) -> Algorithm:
    """An algorithm from its name, in any letter case, from a function or a pymoo object, or itself."""
    if isinstance(algorithm, Algorithm):
        return algorithm
    if not isinstance(algorithm, str) and _lab.is_custom(algorithm):
        return _lab.Custom(algorithm)
    for name, (home, kind, *arguments) in _NAMED.items():
        if isinstance(algorithm, str) and name.lower() == algorithm.strip().lower():
            return getattr(home, kind)(*arguments)
    raise InputError(unknown("algorithm", algorithm, _NAMED))

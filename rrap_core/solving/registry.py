"""Algorithms by name. Each is imported only when it is asked for."""

from importlib import import_module

from rrap_core._plumbing.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm

# A name, with the algorithm's module, class and arguments. The first ten are in the order of Table 6.
_NAMED = {f"MOSSO-{number:03b}": ("algorithms.mosso", "MOSSO", f"{number:03b}") for number in range(8)} | {
    "MOPSO": ("algorithms.mopso", "MOPSO"),
    "NSGA-II": ("algorithms.nsga2", "NSGA2"),
    "SSO": ("algorithms.sso", "SSO"),
    "exact": ("optimum.solvers", "Exact"),
    "hybrid": ("optimum.solvers", "Hybrid"),
    "auto": ("optimum.solvers", "Auto"),
}

PAPER_ALGORITHMS = tuple(_NAMED)[:10]


def as_algorithm(algorithm: object) -> Algorithm:
    """An algorithm from its name, in any letter case, from a function or a pymoo object, or itself."""
    if isinstance(algorithm, Algorithm):
        return algorithm
    if not isinstance(algorithm, str):
        from rrap_core.adapters.custom import Custom, is_custom

        if is_custom(algorithm):
            return Custom(algorithm)
    for name, (module, kind, *arguments) in _NAMED.items():
        if isinstance(algorithm, str) and name.lower() == algorithm.strip().lower():
            return getattr(import_module(f"rrap_core.{module}"), kind)(*arguments)
    raise InputError(unknown("algorithm", algorithm, _NAMED))

"""The study that the paper ran."""

from rrap_core.algorithms.mopso import MOPSO
from rrap_core.algorithms.mosso import MOSSO
from rrap_core.algorithms.nsga2 import NSGA2
from rrap_core.model.algorithm import Algorithm

FACTORS = {  # Table 3: levels 0 and 1
    1: ("compulsory replacement", "survival of the fittest"),
    2: ("all-variable update", "one-variable update"),
    3: ("with pBest", "without pBest"),
}
PAPER_PROBLEMS = ("series", "series_parallel", "bridge", "overspeed", "overspeed_table5")
PAPER_SCALE = {"runs": 50, "population": 100, "generations": 1000}


def plain_name(algorithm: Algorithm) -> str | None:
    """Which of the paper's algorithms it is, whatever its options, or None. NSGA-II has two forms."""
    if type(algorithm) is MOSSO:
        return MOSSO(algorithm.version).name
    if type(algorithm) is NSGA2:
        is_as_run = algorithm.copies_last and algorithm.reliable_cut
        return NSGA2(copies_last=is_as_run, reliable_cut=is_as_run).name
    if type(algorithm) is MOPSO:
        return MOPSO().name
    return None

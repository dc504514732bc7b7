"""Experiments, stored results, measures, the factorial analysis and the paper's claims."""

from rrap_core._plumbing.lazy import lazy_names

__all__ = [
    "PAPER_ALGORITHMS", "bill_of_materials", "claims", "convergence", "coverage", "decode", "encode",
    "excess", "factorial", "knee", "paper", "paper_measures", "penalised", "readings", "relaxations",
    "settings", "shares", "slack", "superiority", "true_front",
]  # fmt: skip

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "..algorithms.pool": "penalised",
        "..model.encoding": "decode encode",
        "..solving.registry": "PAPER_ALGORITHMS",
        ".decision": "bill_of_materials knee relaxations slack",
        ".measures": "paper_measures",
        ".parameters": "settings",
        ".reference_front": "coverage excess true_front",
        ".statistics": "superiority",
    },
)

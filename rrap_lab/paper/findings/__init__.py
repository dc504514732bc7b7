"""What a run found, in words. Each function reads a table that the notebook shows, and gives text to `say`.

None assumes an outcome, and each says so when the study is too small, or lacks what it needs, to tell.
"""

from rrap_lab.paper.findings import factors, optimum, pooled, scope, verdicts

__all__ = ["factors", "optimum", "pooled", "scope", "verdicts"]

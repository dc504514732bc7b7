"""Reliability-redundancy allocation: the most reliability at the least cost.

>>> import rrap_core as rr
>>> rr.best_design(rr.benchmark("bridge")).n
(3, 3, 2, 4, 1)
"""

import sys

import lazy_loader

from rrap_core._lab import RELEASED_NAMESPACES, ReleasedPaths

__version__ = "0.3.0"

__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)  # __init__.pyi lists them
__all__ = [name for name in _names if name not in RELEASED_NAMESPACES]

sys.meta_path.append(ReleasedPaths)

"""Reliability-redundancy allocation: the most reliability at the least cost.

>>> import rrap_core as rr
>>> rr.best_design(rr.benchmark("bridge")).n
(3, 3, 2, 4, 1)
"""

import lazy_loader

__version__ = "0.4.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)  # __init__.pyi lists them

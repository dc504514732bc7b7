"""Runs, their stores, scores and tests, and sweeps; a user's function and pymoo."""

import lazy_loader

__getattr__, _, _ = lazy_loader.attach(__name__, ["bench_figures"])  # for lab.bench_figures

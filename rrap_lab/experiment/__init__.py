"""Runs, their stores, scores and tests, and sweeps; a user's function and pymoo."""

"""The exact solver for problems in which every r is fixed. docs/solvers.md describes its method."""

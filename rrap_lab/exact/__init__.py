"""The solvers that prove their answers."""

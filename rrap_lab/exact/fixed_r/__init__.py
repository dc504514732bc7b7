"""The exact solver for problems in which every r is fixed. docs/catalogues.md describes its method."""

"""How subsystems are connected: expressions, paths and edges, and the decision diagram they compile to."""

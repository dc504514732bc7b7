"""`solve`, `best_design` and `cheapest_design`, with any algorithm."""

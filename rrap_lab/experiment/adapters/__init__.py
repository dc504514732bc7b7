"""A user's own function, and pymoo, as algorithms."""

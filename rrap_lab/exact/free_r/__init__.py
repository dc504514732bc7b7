"""The optimum where some r is free: one budget at a time, by multipliers and by branch and bound."""

"""Hooks with which nbgrader marks right work, whatever befell its notebook."""

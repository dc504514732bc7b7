"""Errors, checks, compiling and file writing. Nothing here knows what a problem is."""

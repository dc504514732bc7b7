"""Findings that only released notebooks still show."""

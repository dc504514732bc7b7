"""Experiments, stored results, measures, factorial analysis and the paper's claims."""

"""What released programs still call of `rrap_lab.experiment`."""

"""What only released notebooks need of `rrap_lab.notebook`."""

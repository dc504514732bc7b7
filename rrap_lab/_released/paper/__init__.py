"""What released notebooks still call of `rrap_lab.paper`."""

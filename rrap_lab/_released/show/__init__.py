"""What only released programs need of `rrap_lab.show`."""

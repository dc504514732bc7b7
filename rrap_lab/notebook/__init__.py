"""A notebook's parameters, saving what a cell shows, and the explorers."""

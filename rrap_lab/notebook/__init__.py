"""A notebook's parameters, saving what a cell shows, and the explorers."""

import lazy_loader

__getattr__, _, _ = lazy_loader.attach(__name__, ["answers", "explore", "parameters"])  # lab has these

"""How any table, figure or diagram is drawn and written."""

import lazy_loader

__getattr__, _, _ = lazy_loader.attach(__name__, ["style"])  # for lab.style

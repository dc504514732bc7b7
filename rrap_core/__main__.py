"""`python -m rrap_core`, the same as `rrap`."""

import sys

from rrap_core.cli import main

sys.exit(main())

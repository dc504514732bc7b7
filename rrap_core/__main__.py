"""`python -m rrap_core`, the same as `rrap`."""

import sys

from rrap_core import _lab

sys.exit(_lab.main())

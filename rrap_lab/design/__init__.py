"""A question on one system: its answer, bill and page, and `check`."""

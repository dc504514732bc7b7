"""Settings that nbval needs to compare the committed notebooks with a new run."""

import os

os.environ["TQDM_DISABLE"] = "1"  # a progress bar is no result, and shows only when runs are missing


def pytest_collectstart(collector):
    # A first run says on stderr that it is compiling. The committed notebooks may have no stderr at all.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr",)

"""CPU time and peak memory, as every benchmark takes them."""

import time
from pathlib import Path


def timed(call):
    start = time.process_time()
    result = call()
    return time.process_time() - start, result


def peak_megabytes():
    """Not from getrusage, whose peak starts at that of the parent process."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1000

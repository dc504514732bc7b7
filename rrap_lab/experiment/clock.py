"""A run's CPU time, less what goes on loading and compiling kernels: Numba does both under one lock."""

import threading
import time

import numpy.ma  # noqa: F401 (a first kernel would load this and the next, and that would count as work)
from numba.core import event

import rrap_core._plumbing.numba_setup  # noqa: F401


class _SettingUp(threading.local, event.Listener):
    seconds = 0.0
    depth = 0

    def on_start(self, started: event.Event) -> None:
        if self.depth == 0:
            self.seconds -= time.thread_time()
        self.depth += 1

    def on_end(self, ended: event.Event) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.seconds += time.thread_time()


_setting_up = _SettingUp()
event.register("numba:compiler_lock", _setting_up)


def working_seconds() -> float:
    """This thread's so far."""
    return time.thread_time() - _setting_up.seconds

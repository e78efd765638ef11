"""A time limit that covers reading, searching and writing."""

import math
from contextlib import suppress
from importlib import import_module
from time import monotonic

from nsga_core.results import contents
from nsga_core.results.folder import LEAST_PLANS, Destination, Schedule
from nsga_core.search.optimizer import Optimizer

_TO_EXIT = 0.1
# Besides making a file, the time to put it on the disk.
_TO_STORE_A_FILE = 3e-4
# A scheduler that asks a program to stop usually kills it half a minute later.
_TABLES_AFTER_A_SIGNAL = 5


class TimeLimit:
    """The search ends early enough to write its plans, but keeps at least half its time."""

    def __init__(self, seconds: float | None, started: float, folder: Destination | None) -> None:
        self._folder = folder
        self._end = math.inf if seconds is None else started + seconds - _TO_EXIT
        self._to_plot = 0.0 if seconds is None or folder is None else _seconds_to_plot()
        #: What remains for solving, and at least a tenth of the limit.
        self.solving: float | None = None
        if seconds is not None:
            self.solving = max(self._end - self._to_plot - monotonic(), seconds / 10)
        self._to_decode = self._to_write = 0.0
        self._timed_at = -1

    def is_time_to_write(self, run: Optimizer) -> bool:
        """A callback for `optimize`."""
        if self.solving is None:
            return False
        front = run.result()
        if len(front) and run.generations > 4 * self._timed_at:
            began, self._timed_at = monotonic(), run.generations
            plan = front.plan(len(front) // 2)
            self._to_decode = monotonic() - began
            if self._folder is not None:
                files = contents.plan_files(front._instance, plan)
                if self._folder.tables:
                    with suppress(Exception):  # it will fail again, and be reported then
                        files |= contents.table_files(front._instance, plan, self._folder.tables)
                self._to_write = monotonic() - began + _TO_STORE_A_FILE * len(files)
        needed = self._to_print(len(front)) + self._to_write * len(front)
        return front.seconds + min(needed, self.solving / 2) > self.solving

    def _to_print(self, plans: int) -> float:
        return self._to_decode * min(plans, LEAST_PLANS)

    def extend(self, seconds: float) -> None:
        self._end += seconds

    def schedule(self, plans: int, *, keeps_all: bool, is_interrupted: bool) -> Schedule:
        end = self._end - self._to_print(plans) - _TO_STORE_A_FILE * plans / 2
        tables = min(end, monotonic() + _TABLES_AFTER_A_SIGNAL) if is_interrupted else end
        return Schedule(math.inf if keeps_all else end - self._to_plot, tables)


def _seconds_to_plot() -> float:
    if not contents.can_plot():
        return 0
    # The import is paid for before the search, and shows how fast this machine will draw.
    began = monotonic()
    try:
        import_module("matplotlib.figure")
    except Exception:  # the plots will fail too, and say why
        return 0
    return min(1.6 * (monotonic() - began), 1.5)

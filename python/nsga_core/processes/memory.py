"""The peak memory of one call, which only a process of its own can show."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from nsga_core.processes.worker import Worker

Value = TypeVar("Value")


def with_peak_memory(call: Callable[[], Value]) -> tuple[Value, int | None]:
    """What the call returns in a new process, and the most bytes that were resident there.

    A process that is used again would keep the peak, and some of the heap, of its earlier calls.
    """
    worker = Worker()
    try:
        return worker.call(call), worker.call(_peak_bytes)
    finally:
        worker.kill()


def _peak_bytes() -> int | None:
    """None where the system does not tell."""
    if sys.platform == "win32":
        import ctypes

        # PROCESS_MEMORY_COUNTERS: two 32-bit fields, and then eight sizes, the peak first.
        counters = (ctypes.c_size_t * (8 + (first := 8 // ctypes.sizeof(ctypes.c_size_t))))()
        this_process = ctypes.c_void_p(-1)
        read = ctypes.WinDLL("kernel32").K32GetProcessMemoryInfo
        return counters[first] if read(this_process, counters, ctypes.sizeof(counters)) else None
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    try:
        # On Linux, getrusage would include the memory of the parent.
        found = re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes())
    except OSError:
        return None
    return 1024 * int(found[1]) if found else None

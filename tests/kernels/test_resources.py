"""Ctrl-C, a shortage of memory, and the GIL."""

import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import nsga_core as nc
from bench.shapes import points

posix_only = pytest.mark.skipif(sys.platform != "linux", reason="needs timers and memory limits")


class Alarm(Exception):
    pass


@posix_only
@pytest.mark.parametrize(
    "call",
    [
        nc.nondominated_rank,
        nc.is_nondominated,
        lambda F: nc.nondominated_rank(F, threads=3),
        lambda F: nc.select_survivors(F, 10),
    ],
)
def test_signals_are_heard_within_a_long_call(call):
    # Outside the call, alarms that came during it would merge into one.
    F, heard = points("front", 300_000, 12), []

    def on_alarm(*_):
        heard.append(1)
        if len(heard) == 6:
            raise Alarm

    previous = signal.signal(signal.SIGVTALRM, on_alarm)
    try:
        with pytest.raises(Alarm):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.02, 0.02)
            call(F)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert nc.nondominated_rank([[2], [1]]).tolist() == [1, 0]


SHORT_OF_MEMORY = """
import resource, numpy as np, nsga_core as nc
F = np.random.default_rng(0).random((150_000, 4))
calls = [nc.nondominated_rank, nc.crowding_distance, lambda F: nc.select_survivors(F, 9),
         lambda F: nc.nondominated_rank(F, threads=2), lambda F: nc.nondominated_rank(F[:, :3])]
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
for call in calls:
    for spare in range(1, 200):
        resource.setrlimit(resource.RLIMIT_AS, (used + (spare << 20), -1))
        try:
            answer = call(F)
            break
        except MemoryError:
            pass
    resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
    print(spare, np.array_equal(answer, call(F)))
"""


@posix_only
@pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="the sanitiser needs its address space")
def test_a_failed_allocation_is_a_memory_error():
    environment = os.environ | {"MALLOC_MMAP_THRESHOLD_": "65536"}
    output = subprocess.check_output(
        [sys.executable, "-c", SHORT_OF_MEMORY], env=environment, text=True
    )
    outcomes = [line.split() for line in output.splitlines()]
    assert [same for _, same in outcomes] == ["True"] * 5
    assert int(outcomes[0][0]) > 2


@pytest.mark.parametrize(
    "call",
    [
        nc.nondominated_rank,
        nc.crowding_distance,
        lambda F: nc.select_survivors(F, 10),
        lambda F: nc._core.decoders.keys_to_orders(nc._core.workspace.Workspace(), F, ORDERS),
    ],
)
def test_other_threads_run_during_a_call(call):
    F, ran, go = points("cloud", *ORDERS.shape), [], threading.Event()
    other = threading.Thread(target=lambda: go.wait() and ran.append(1))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)  # so that only letting go of the GIL gives the other its turn
    try:
        other.start()
        go.set()
        for _ in range(50):
            if not ran:
                call(F)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


ORDERS = np.empty((30_000, 4), np.int32)

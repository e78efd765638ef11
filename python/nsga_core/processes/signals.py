"""Ctrl-C, and the signals with which schedulers and closing terminals ask a program to stop."""

import math
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from time import monotonic
from traceback import walk_tb
from typing import Any

from nsga_core._core.parent import end_with

# Windows has no SIGHUP, and sends SIGBREAK for Ctrl-Break.
_STOP_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_STOP_SIGNALS = [getattr(signal, name) for name in _STOP_NAMES if hasattr(signal, name)]
# One request often arrives twice, as when `timeout` signals a process and then its group.
_SAME_REQUEST_SECONDS = 1.0
#: How often a request to stop has been raised as KeyboardInterrupt.
requests = 0


def _left_to_the_parent(*_: object) -> None:
    """Unlike SIG_IGN, this is not inherited by the programs that a worker starts."""


_UNCLAIMED = (signal.SIG_DFL, signal.default_int_handler, _left_to_the_parent)


def in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def _handled(handler: Callable[..., None], replaces: Callable[[Any], bool]) -> Iterator[None]:
    previous = {}
    try:
        for number in _STOP_SIGNALS if in_main_thread() else ():
            if replaces(signal.getsignal(number)):
                previous[number] = signal.signal(number, handler)
        yield
    finally:
        for number, earlier in previous.items():
            if signal.getsignal(number) is handler:
                signal.signal(number, earlier)


class _Interrupter:
    def __init__(self, on_first: Callable[[], None] | None) -> None:
        self._on_first = on_first
        self._last = -math.inf

    def __call__(self, *_: object) -> None:
        if monotonic() < self._last + _SAME_REQUEST_SECONDS:
            return
        is_first, self._last = self._last == -math.inf, monotonic()
        if self._on_first is None or not is_first:
            global requests
            requests += 1
            raise KeyboardInterrupt
        self._on_first()


def repeat_request() -> None:
    """For when `requests` rose during a user's call, whose bare `except` may have hidden it."""
    if in_main_thread():
        raise KeyboardInterrupt


def interruptible(on_first: Callable[[], None] | None = None) -> Any:
    """A context in which SIGTERM and SIGHUP raise KeyboardInterrupt, as Ctrl-C does.

    With `on_first`, the first request calls that instead. A signal that the program ignores or
    handles itself is left alone.
    """
    return _handled(
        _Interrupter(on_first),
        lambda old: old in _UNCLAIMED or (on_first is not None and type(old) is _Interrupter),
    )


@contextmanager
def uninterrupted(*, deliver: bool = True) -> Iterator[None]:
    """Hold signals back until the end of a step that must not be left half done.

    Without `deliver` they are dropped, for a last step after which the program ends anyway.
    """
    received: list[int] = []
    with _handled(
        lambda number, _: received.append(number), lambda old: old not in (signal.SIG_IGN, None)
    ):
        yield
    if received and deliver:
        signal.raise_signal(received[0])


def comes_from_a_handler(error: BaseException) -> bool:
    """Whether a program's own signal handler raised it, in the middle of some other call."""
    handlers = [getattr(signal.getsignal(n), "__code__", None) for n in signal.valid_signals()]
    return any(frame.f_code in handlers for frame, _ in walk_tb(error.__traceback__))


def interrupt_main_thread() -> None:
    if hasattr(signal, "pthread_kill"):  # this also ends a sleep or a wait
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        signal.raise_signal(signal.SIGINT)


@cache
def become_worker(parent: int) -> None:
    """Leave signals to the parent, which first saves the work, and never outlive it."""
    for number in _STOP_SIGNALS if in_main_thread() else ():
        signal.signal(number, _left_to_the_parent)
    if hasattr(os, "setsid"):
        with suppress(OSError):  # it leads a session already
            os.setsid()
    end_with(parent)

"""Printing. Names from users' files are shown as text, never as markup or control codes."""

import signal
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

MOST_ROWS = 30


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def say(text: str) -> None:
    print(printable(text))


def complain(text: str) -> None:
    print(printable(text), file=sys.stderr)


def figures(values: Sequence[float]) -> list[str]:
    """A column of numbers, with as many decimals as it takes to tell them apart."""
    if all(value % 1 == 0 for value in values if abs(value) < 1e300):
        return [f"{value:,.0f}" for value in values]
    for decimals in range(2 if max(map(abs, values)) >= 1 else 4, 9):
        shown = [f"{value:,.{decimals}f}" for value in values]
        if len(set(shown)) >= len({f"{value:.10g}" for value in values}):
            break
    return shown


def percent(share: float) -> str:
    return f"{100 * share:.{2 if share >= 1e-3 else 4}f} %"


@contextmanager
def deferring_interrupts() -> Iterator[threading.Event]:
    """Ctrl-C only sets an event, so that no result is left half made."""
    interrupted = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)


def shown_rows(count: int) -> list[int]:
    """All rows of a short table, or evenly spread ones with both ends."""
    shown = min(count, MOST_ROWS)
    return [round(k * (count - 1) / max(shown - 1, 1)) for k in range(shown)]


def print_table(numbers: Mapping[str, Sequence[str]], words: Mapping[str, Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, cells in numbers.items():
        width = max(map(len, [name, *cells]))
        table.add_column(Text(printable(name)), justify="right", no_wrap=True, min_width=width)
    for name in words:
        table.add_column(Text(printable(name)), overflow="fold")
    for row in zip(*numbers.values(), *words.values(), strict=True):
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200, highlight=False).print(table, crop=False)

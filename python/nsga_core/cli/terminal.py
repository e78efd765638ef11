"""Printing. Names from users' files are shown as text, never as markup or control codes."""

import errno
import io
import os
import shutil
import sys
from collections.abc import Mapping, Sequence
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

MOST_ROWS = 30


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _write(stream: TextIO | None, text: str) -> None:
    """A reader that has gone, such as a closed terminal, must not stop the command."""
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        if error.errno not in (errno.EPIPE, errno.EIO, errno.EBADF, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(text: str) -> None:
    _write(sys.stdout, printable(text) + "\n")


def complain(text: str) -> None:
    _write(sys.stderr, printable(text) + "\n")


def percent(share: float) -> str:
    return f"{100 * share:.{2 if share >= 1e-3 else 4}f} %"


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
    is_terminal = sys.stdout is not None and sys.stdout.isatty()
    is_unicode = "utf" in (getattr(sys.stdout, "encoding", None) or "utf").lower()
    table.box = table.box if is_unicode else box.MARKDOWN
    text, width = io.StringIO(), shutil.get_terminal_size().columns if is_terminal else 200
    Console(file=text, width=width, highlight=False).print(table, crop=False)
    _write(sys.stdout, text.getvalue())

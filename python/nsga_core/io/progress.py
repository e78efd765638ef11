"""A progress bar, on standard error if that is a terminal, or in a notebook."""

import html
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from importlib import import_module
from time import monotonic
from typing import TypeAlias

#: Takes the share that is done, and a remark.
Show: TypeAlias = Callable[[float, str], None]

_NOTEBOOK_REFRESH_SECONDS = 0.2


def progress_bar(title: str, *, enabled: bool) -> AbstractContextManager[Show | None]:
    """Yields None if there is no bar."""
    if enabled and _in_notebook():
        return _notebook_bar(title)
    if enabled and sys.stderr is not None and sys.stderr.isatty():
        return _terminal_bar(title)
    return nullcontext()


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _notebook_bar(title: str) -> Iterator[Show]:
    """Plain HTML, which needs no widgets."""
    display = import_module("IPython.display").display
    latest, next_refresh = (0.0, ""), 0.0

    def bundle() -> dict[str, str]:
        text = f"{latest[0]:.0%} {latest[1]}"
        bar = f'<progress value="{latest[0]:.3f}" max="1" style="width: 20em"></progress>'
        return {"text/html": f"{title} {bar} {html.escape(text)}", "text/plain": f"{title} {text}"}

    def show(share: float, remark: str) -> None:
        nonlocal latest, next_refresh
        latest = share, remark
        if monotonic() > next_refresh:
            next_refresh = monotonic() + _NOTEBOOK_REFRESH_SECONDS
            handle.update(bundle(), raw=True)

    handle = display(bundle(), raw=True, display_id=True)
    try:
        yield show
    finally:
        handle.update(bundle(), raw=True)


@contextmanager
def _terminal_bar(title: str) -> Iterator[Show]:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        title,
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("", total=1)
    bar.start()
    try:
        yield lambda share, remark: bar.update(task, completed=share, description=remark)
    finally:
        with suppress(OSError):  # the terminal has been closed
            bar.stop()

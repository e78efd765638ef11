"""What `solve` and `exact` do with a front: write it somewhere, and print it."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from nsga_core._errors import InputError, install_command
from nsga_core.cli.terminal import print_table, say, shown_rows
from nsga_core.io.display import figures, shortened
from nsga_core.models import Instance
from nsga_core.results.contents import can_plot
from nsga_core.results.folder import Destination, Schedule
from nsga_core.search.result import Result


def destination(
    out: Path | None, tables: str | None, *, force: bool, inputs: Sequence[Path | None]
) -> Destination | None:
    if out is None:
        if tables is not None:
            raise InputError("--tables needs --out")
        return None
    return Destination.checked(out, tables, force=force, inputs=[x for x in inputs if x])


def hand_over(
    result: Result,
    folder: Destination | None,
    about: Mapping[str, Any],
    schedule: Schedule,
    report: Callable[[Result], None],
) -> None:
    """Writing comes first, since there may be nobody left to read."""
    try:
        result = result if folder is None else folder.write(result, about, schedule)
    except (InputError, OSError) as error:
        place = None if folder is None else folder.rescue(result, about)
        instead = f"the results are in {place} instead" if place else "no other place took them"
        raise InputError(f"{error}; {instead}") from None
    finally:
        report(result)
    if folder is not None:
        hint = "" if can_plot() else f" For plots: {install_command('plot')}"
        say(f"Wrote {folder.shown}.{hint}")


def print_front(
    instance: Instance, result: Result, remarks: Mapping[str, Sequence[str]] | None = None
) -> None:
    say(f"{instance.name}: {instance._summary()}")
    rows, F = shown_rows(len(result)), result.F
    numbers = {"plan": [str(row) for row in rows]}
    numbers |= {name: figures(F[rows, c].tolist()) for c, name in enumerate(result.objectives)}
    outlines = [instance._outline(result.plan(row)) for row in rows]
    words = {name: [cells[row] for row in rows] for name, cells in (remarks or {}).items()}
    words |= {name: [shortened(outline[name], 60) for outline in outlines] for name in outlines[0]}
    if not result.feasible.all():
        words["feasible"] = ["no"] * len(rows)
    print_table(numbers, words)
    if len(rows) < len(result):
        say(f"These are {len(rows)} of {len(result)} plans; front.csv lists them all.")

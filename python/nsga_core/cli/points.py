"""`nsga-core pick`, `plot` and `rank`, on a results folder or anyone's table of points."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from nsga_core._errors import InputError, require_choice, require_count
from nsga_core.analysis.choosing import Decision, Limit, NothingWithinLimitsError
from nsga_core.analysis.plots import draw_front, draw_fronts, render, shortened
from nsga_core.cli import options
from nsga_core.cli.point_source import Source
from nsga_core.cli.terminal import MOST_ROWS, complain, figures, print_table, say
from nsga_core.io.atomic import write_bytes
from nsga_core.io.decimals import typed_number
from nsga_core.io.sheets import to_csv
from nsga_core.io.workbooks import to_workbook
from nsga_core.kernels import crowding_distance, nondominated_rank
from nsga_core.models.base.instance import counted

Points = Annotated[Path, typer.Argument(help="A results folder, or a table of points.")]
Columns = Annotated[str | None, typer.Option(help="The objectives' names, separated by commas.")]
Maximize = Annotated[str | None, typer.Option(help="The columns in which more is better.")]
Sheet = Annotated[str | None, typer.Option(help="A workbook's sheet; by default the first.")]
_MOST_GROUPS = 100


def pick(
    points: Points,
    columns: Columns = None,
    maximize: Maximize = None,
    method: Annotated[str, typer.Option(help="topsis, saw or knee.")] = "topsis",
    weights: Annotated[str, typer.Option(help="equal, entropy, 2,1 or cost=2,jobs=1.")] = "equal",
    limit: Annotated[list[str] | None, typer.Option(help='Like "cost at most 900".')] = None,
    by_range: Annotated[bool, typer.Option("--by-range", help="Scale columns to 0-1.")] = False,
    top: Annotated[int, typer.Option(help="How many of the best to show.")] = 5,
    sheet: Sheet = None,
) -> None:
    """Recommend one point, by weights and within limits."""
    require_count("--top", top, 1)
    limits = [Limit.parse(text) for text in limit or ()]
    decision = Decision(method.lower(), _weights(weights), limits, by_range)
    source = Source(points, columns, maximize, sheet)
    if not source.drop_infeasible():
        complain("None of the points is feasible.")
        raise typer.Exit(1)
    needed = dict.fromkeys([*source.names, *(source.column(each.column) for each in limits)])
    try:
        choice = decision.choose(
            {n: source.values(n) for n in needed}, source.names, source.maximize
        )
    except NothingWithinLimitsError as error:
        complain(f"Nothing can be picked: {error}.")
        raise typer.Exit(1) from None
    rows = choice.rows[:top]
    _print(source, rows, list(needed), {"score": [f"{s:.5f}" for s in choice.scores[:top]]})
    say(f"By {choice.method}; among {counted(len(choice.rows), 'points')}; {source.senses}.")
    say(f"Pick {source.describe(rows[0])}.")


def _weights(text: str) -> Any:
    if text.strip().isalpha():
        return text.strip().lower()
    words = options.listed(text)
    if "=" not in text:
        return [typed_number(word) for word in words]
    pairs = [word.rpartition("=") for word in words]
    if len({name.strip() for name, _, _ in pairs}) < len(pairs):
        raise InputError(f"--weights names a column twice in {text!r}")
    return {name.strip(): typed_number(value) for name, _, value in pairs}


def rank(
    points: Points,
    columns: Columns = None,
    maximize: Maximize = None,
    out: Annotated[Path | None, typer.Option(help="A .csv or .xlsx file for all rows.")] = None,
    sheet: Sheet = None,
    force: options.Force = False,
) -> None:
    """Give each point its Pareto rank, from 0, and its crowding distance."""
    if out is not None:
        options.require_new(out, force=force)
    source = Source(points, columns, maximize, sheet)
    F = source.matrix()
    ranks = nondominated_rank(F, maximize=source.maximize, violation=~source.feasible())
    crowding = crowding_distance(F, rank=ranks)
    if out is not None:
        rows = source.with_columns({"rank": ranks.tolist(), "crowding": crowding.tolist()})
        is_workbook = out.suffix.lower() == ".xlsx"
        write_bytes(out, to_workbook({"points": rows}) if is_workbook else to_csv(rows))
    best = np.argsort(ranks, kind="stable")[:MOST_ROWS].tolist()
    scores = {"rank": list(map(str, ranks[best])), "crowding": [f"{c:.4f}" for c in crowding[best]]}
    _print(source, best, source.names, scores)
    say(
        f"{counted(len(F), 'points')} in {counted(ranks.max() + 1, 'fronts')}, "
        f"{np.count_nonzero(ranks == 0):,} in the first; {source.senses}."
    )
    if out is not None:
        say(f"Wrote {out}.")
    elif len(F) > len(best):
        say(f"These are the first {len(best)}; --out writes them all.")


def plot(
    points: Points,
    out: Annotated[Path, typer.Option(help="A .png, .svg or .pdf file.")],
    columns: Columns = None,
    maximize: Maximize = None,
    by: Annotated[str | None, typer.Option(help='Colour by this column, or by "set".')] = None,
    sheet: Sheet = None,
    force: options.Force = False,
) -> None:
    """Draw two or three objectives as points, and more as parallel coordinates."""
    kind = require_choice("kind of picture", out.suffix.lower(), (".png", ".svg", ".pdf"))[1:]
    options.require_new(out, force=force)
    source = Source(points, columns, maximize, sheet, apart=by)
    F, title = source.matrix(), shortened(points.resolve().name, 60)
    title += "" if source.feasible().all() else " (with infeasible points)"
    if by is None:
        labels = source.labels()[1]
        image = render(
            title, lambda f: draw_front(f, F, source.names, source.maximize, labels), kind
        )
    else:
        groups = np.array(source.groups(by))
        if len(names := dict.fromkeys(groups.tolist())) > _MOST_GROUPS:
            raise InputError(f"--by {by} makes {len(names):,} groups, too many to tell apart")
        fronts = {name: F[groups == name] for name in names}
        size = (11, 4.4) if F.shape[1] == 3 else (7.5, 5.6)
        image = render(
            title, lambda f: draw_fronts(f, fronts, source.names, source.maximize), kind, size
        )
    write_bytes(out, image or b"")
    say(f"Wrote {out}: {counted(len(F), 'points')}; {source.senses}.")


def _print(source: Source, rows: list[int], names: list[str], scores: dict[str, list[str]]) -> None:
    title, labels = source.labels()
    numbers = {title: [labels[row] for row in rows]}
    numbers |= {name: figures(source.values(name)[rows].tolist()) for name in names}
    numbers |= {f"{name} " if name in numbers else name: cells for name, cells in scores.items()}
    print_table(numbers, source.words(rows, besides=numbers))

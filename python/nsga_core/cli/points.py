"""`nsga-core pick`, `plot` and `rank`, on a results folder or anyone's table of points."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from nsga_core._errors import InputError, counted, require_count
from nsga_core.analysis.choosing import Decision, Limit, NothingWithinLimitsError
from nsga_core.cli import options
from nsga_core.cli.terminal import MOST_ROWS, complain, print_table, say
from nsga_core.io.atomic import write_bytes
from nsga_core.io.decimals import typed_number
from nsga_core.io.display import figures
from nsga_core.io.sheets import to_csv
from nsga_core.io.workbooks import to_workbook
from nsga_core.results.choosing import decisive_columns, rank_table, shortlist
from nsga_core.results.plots import image_kind, plot_table
from nsga_core.results.point_table import PointTable, listed

Points = Annotated[Path, typer.Argument(help="A results folder, or a table of points.")]
Columns = Annotated[str | None, typer.Option(help="The objectives' names, separated by commas.")]
Maximize = Annotated[str | None, typer.Option(help="The columns in which more is better.")]
Sheet = Annotated[str | None, typer.Option(help="A workbook's sheet; by default the first.")]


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
    source = PointTable(points, columns, maximize, sheet)
    try:
        choice = shortlist(source, decision)
    except NothingWithinLimitsError as error:
        complain(f"Nothing can be picked: {error}.")
        raise typer.Exit(1) from None
    rows = choice.rows[:top]
    _print(
        source,
        rows,
        decisive_columns(source, decision),
        {"score": [f"{s:.5f}" for s in choice.scores[:top]]},
    )
    say(f"By {choice.method}; among {counted(len(choice.rows), 'points')}; {source.senses}.")
    say(f"Pick {source.describe(rows[0])}.")


def _weights(text: str) -> Any:
    if text.strip().isalpha():
        return text.strip().lower()
    words = listed(text)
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
    by: Annotated[str | None, typer.Option(help="Rank within each value of these columns.")] = None,
    skip_incomplete: Annotated[
        bool, typer.Option("--skip-incomplete", help="Leave rows with a missing value unranked.")
    ] = False,
    sheet: Sheet = None,
    force: options.Force = False,
) -> None:
    """Give each point its Pareto rank, from 0, and its crowding distance."""
    if out is not None:
        options.require_new(out, force=force, inputs=[points])
    source = PointTable(points, columns, maximize, sheet, apart=by)
    ranks, crowding = rank_table(source, by, skip_incomplete=skip_incomplete)
    if out is not None:
        added = {"rank": ranks.tolist(), "crowding": crowding.tolist()}
        rows = source.with_columns(
            {
                k: [x if r >= 0 else "" for r, x in zip(ranks, v, strict=True)]
                for k, v in added.items()
            }
        )
        is_workbook = out.suffix.lower() == ".xlsx"
        write_bytes(out, to_workbook({"points": rows}) if is_workbook else to_csv(rows))
    ranked = source.complete(by) if skip_incomplete else source
    ranks, crowding = ranks[ranked.rows], crowding[ranked.rows]
    best = np.argsort(ranks, kind="stable")[:MOST_ROWS].tolist()
    scores = {"rank": list(map(str, ranks[best])), "crowding": [f"{c:.4f}" for c in crowding[best]]}
    groups = ranked.groups(by)
    _print(ranked, best, source.names, ({by: [groups[row] for row in best]} if by else {}) | scores)
    fronts = counted(len(set(groups)), "groups") if by else counted(ranks.max() + 1, "fronts")
    say(
        f"{counted(len(ranked), 'points')} in {fronts}, {np.count_nonzero(ranks == 0):,} in "
        f"{'a first front' if by else 'the first'}; {source.senses}."
    )
    if len(ranked) < len(source):
        say(f"Skipped {counted(len(source) - len(ranked), 'rows')} with a missing value.")
    if out is not None:
        say(f"Wrote {out}.")
    elif len(ranked) > len(best):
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
    image_kind(out)
    options.require_new(out, force=force, inputs=[points])
    source = PointTable(points, columns, maximize, sheet, apart=by)
    plot_table(source, out, by)
    say(f"Wrote {out}: {counted(len(source), 'points')}; {source.senses}.")


def _print(
    source: PointTable, rows: list[int], names: list[str], scores: dict[str, list[str]]
) -> None:
    title, labels = source.labels()
    numbers = {title: [labels[row] for row in rows]}
    numbers |= {name: figures(source.values(name)[rows].tolist()) for name in names}
    numbers |= {f"{name} " if name in numbers else name: cells for name, cells in scores.items()}
    print_table(numbers, source.words(rows, besides=numbers))

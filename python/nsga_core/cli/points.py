"""`nsga-core view`, `pick`, `plot` and `rank`, on a results folder or anyone's table of points."""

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
from nsga_core.io.text import stated_encoding
from nsga_core.io.workbooks import to_workbook
from nsga_core.results import page
from nsga_core.results.choosing import decisive_columns, rank_table, shortlist
from nsga_core.results.plots import export_plan, image_kind, plot_table
from nsga_core.results.point_table import PointTable, listed
from nsga_core.results.source_of_plans import plans_of

Points = Annotated[Path, typer.Argument(help="A results folder, or a table of points.")]
Columns = Annotated[str | None, typer.Option(help="The objectives' names, separated by commas.")]
Maximize = Annotated[str | None, typer.Option(help="The columns in which more is better.")]
Sheet = Annotated[str | None, typer.Option(help="A workbook's sheet; by default the first.")]


def view(
    points: Points,
    out: Annotated[Path, typer.Option(help="The .html file to write.")],
    present: Annotated[
        Path | None, typer.Option(help="Your present plan, to compare with.")
    ] = None,
    instance: options.PlansInstance = None,
    columns: Columns = None,
    maximize: Maximize = None,
    sheet: Sheet = None,
    encoding: options.Encoding = None,
    force: options.Force = False,
) -> None:
    """Write a page that shows the front and its plans. It works offline."""
    options.require_new(out, force=force, inputs=[points, present, instance])
    with stated_encoding(encoding):
        page.view(
            points,
            out,
            instance=instance,
            present=present,
            columns=columns,
            maximize=maximize,
            sheet=sheet,
        )
    say(f"Wrote {out.resolve()}. Open it in a browser.")


def pick(
    points: Points,
    columns: Columns = None,
    maximize: Maximize = None,
    method: Annotated[str, typer.Option(help="topsis, saw or knee.")] = "topsis",
    weights: Annotated[str, typer.Option(help="equal, entropy, 2,1 or cost=2,jobs=1.")] = "equal",
    limit: Annotated[list[str] | None, typer.Option(help='Like "cost at most 900".')] = None,
    by_range: Annotated[
        bool, typer.Option("--by-range", help="Scale each column from its worst value to its best.")
    ] = False,
    top: Annotated[int, typer.Option(help="How many of the best to show.")] = 5,
    sheet: Sheet = None,
    encoding: options.Encoding = None,
    out: Annotated[
        Path | None, typer.Option(help="Write the chosen plan: .xlsx, .json, .geojson or .png.")
    ] = None,
    instance: options.PlansInstance = None,
    force: options.Force = False,
) -> None:
    """Recommend one point, by weights and within limits."""
    if out is not None:
        options.require_new(
            out, force=force, inputs=[points, instance], endings=options.PLAN_ENDINGS
        )
    require_count("--top", top, 1)
    limits = [Limit.parse(text) for text in limit or ()]
    decision = Decision(method.lower(), _weights(weights), limits, by_range)
    source = PointTable(points, columns, maximize, sheet, encoding=encoding)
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
    if out is not None:
        _export(source, rows[0], instance, out)


def _export(source: PointTable, row: int, instance: Path | None, out: Path) -> None:
    plans = plans_of(source, instance)
    if plans is None or plans.instance is None:
        raise InputError(f"{out} needs a model's results, and their instance")
    export_plan(plans.instance, plans.at(row), out)
    say(f"Wrote {out}.")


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
    encoding: options.Encoding = None,
    force: options.Force = False,
) -> None:
    """Give each point its Pareto rank and crowding distance. Ranks count from 0."""
    if out is not None:
        options.require_new(
            out, force=force, inputs=[points], endings=(".csv", ".xlsx", ".txt", "")
        )
    source = PointTable(points, columns, maximize, sheet, apart=by, encoding=encoding)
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
    plan: Annotated[int | None, typer.Option(help="Plot this plan, and not the front.")] = None,
    instance: options.PlansInstance = None,
    sheet: Sheet = None,
    encoding: options.Encoding = None,
    force: options.Force = False,
) -> None:
    """Plot a front, or one of its plans. From four objectives, it is in parallel coordinates."""
    image_kind(out)
    options.require_new(out, force=force, inputs=[points])
    source = PointTable(points, columns, maximize, sheet, apart=by, encoding=encoding)
    if plan is not None:
        if str(plan) not in (labels := source.labels()[1]):
            raise InputError(f"there is no plan {plan} among the {len(source):,} of {points}")
        _export(source, labels.index(str(plan)), instance, out)
        return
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

"""`nsga-core study` and `tune`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from nsga_core._errors import InputError, counted
from nsga_core.cli import options
from nsga_core.cli.terminal import MOST_ROWS, complain, print_table, say
from nsga_core.io.tables import label
from nsga_core.models import read
from nsga_core.results.point_table import listed

_USUAL_FACTORS = ["pop_size=50,100,200", "crossover_rate=0.5,0.7,0.9", "mutation_rate=0.1,0.3,0.5"]


def study(
    file: Annotated[Path, typer.Argument(help="The study, in TOML.")],
    out: Annotated[Path | None, typer.Option(help="By default results/<the file's name>.")] = None,
    runs: Annotated[
        int | None, typer.Option(help="The number of runs, in place of the study's own.")
    ] = None,
    jobs: options.Jobs = -1,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    force: options.Force = False,
) -> None:
    """Compare algorithms over many runs. The report recommends a plan for each instance."""
    from nsga_core.study import layout
    from nsga_core.study.execution import run_study

    folder = out or Path("results", file.stem)
    try:
        result = run_study(
            file, folder, runs=runs, n_jobs=jobs, scheduler=scheduler, force=force, progress=True
        )
    except KeyboardInterrupt:
        complain(
            "Interrupted. The finished runs are kept, and the same command goes on from there."
        )
        raise typer.Exit(130) from None
    tables = layout.gap_tables(result)[::-1] or layout.indicator_tables(result)[:1]
    for number, table in enumerate(tables):
        if number:
            say("")
        say(table.title)
        _print(table)
    for note in result._late_notes:
        complain(f"note: {note}")
    for failure in result.failures[:MOST_ROWS]:
        complain("failed: {instance}, {algorithm}, run {run}: {error}".format_map(failure))
    say(
        f"{counted(len(result.runs), 'runs')}, {result.reused:,} of them from before; "
        f"{len(result.failures):,} failed. Wrote {folder / 'report.html'}."
    )
    if result.failures or not any(row["feasible"] for row in result.runs):
        raise typer.Exit(1)


def tune(
    instances: Annotated[list[Path], typer.Argument(help="One instance or several.")],
    out: Annotated[Path, typer.Option(help="A folder for the tables, plot and settings.")],
    factor: Annotated[
        list[str] | None,
        typer.Option(
            help="A setting and its three levels, such as pop_size=50,100,200. Give up to four."
        ),
    ] = None,
    preset: Annotated[str | None, typer.Option(help='"default" or "paper".')] = None,
    algorithm: options.Algorithm = None,
    objectives: options.Objectives = None,
    seconds: Annotated[
        float | None, typer.Option(help="The time limit in seconds, for each run.")
    ] = None,
    generations: Annotated[int | None, typer.Option(help="The most generations to run.")] = None,
    evaluations: Annotated[int | None, typer.Option(help="The most evaluations to make.")] = None,
    runs: Annotated[int, typer.Option(help="Replications of each trial.")] = 5,
    jobs: options.Jobs = -1,
    seed: Annotated[int, typer.Option(help="The seed of the replications.")] = 1,
    rounding: options.Rounding = None,
    force: options.Force = False,
) -> None:
    """Tune up to four settings. Each gets one of three levels, by Taguchi's L9 design."""
    from nsga_core.study import layout, tuning

    factors = dict(map(_factor, factor or _USUAL_FACTORS))
    if factor and len(factors) < len(factor):
        raise InputError("a factor is given twice")
    fixed = {"preset": preset, "algorithm": algorithm, "seconds": seconds}
    fixed |= {"generations": generations, "evaluations": evaluations}
    found = tuning.tune(
        [read(path, rounding=rounding) for path in instances],
        factors,
        out,
        settings={key: value for key, value in fixed.items() if value is not None},
        objectives=objectives,
        runs=runs,
        seed=seed,
        n_jobs=jobs,
        force=force,
        progress=True,
    )
    _print(layout.plain("", found.trials))
    say("")
    _print(layout.plain("", found.effects))
    say(f"Wrote {out}. To use it, give `solve` --settings {out / tuning.SETTINGS_FILE}")


def _factor(text: str) -> tuple[str, list[Any]]:
    def level(word: str) -> Any:
        try:
            return json.loads(f"0{word}" if word.startswith(".") else word)
        except (ValueError, RecursionError):
            return word

    name, _, levels = text.partition("=")
    return label(name), [level(word) for word in listed(levels)]


def _print(table: Any) -> None:
    columns = zip(*table.rows, strict=True)
    titles = (title + " " * table.header[:n].count(title) for n, title in enumerate(table.header))
    print_table(dict(zip(titles, columns, strict=True)), {})

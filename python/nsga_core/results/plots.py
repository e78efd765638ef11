"""A front or a plan as an image file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from nsga_core._errors import InputError, require_choice
from nsga_core._typing import PathLike
from nsga_core.analysis.plots import draw_front, draw_fronts, render
from nsga_core.io.atomic import write_bytes
from nsga_core.io.display import figures, shortened
from nsga_core.models import Instance, Plan
from nsga_core.results.point_table import Names, PointTable

_MOST_GROUPS = 100
IMAGE_ENDINGS = (".png", ".svg", ".pdf")


def image_kind(path: PathLike) -> str:
    return require_choice("kind of plot", Path(path).suffix.lower(), IMAGE_ENDINGS)[1:]


def plot_front(
    points: Any,
    path: PathLike,
    *,
    by: Names = None,
    columns: Names = None,
    maximize: Names = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> None:
    """Plot a front as a scatter plot, or from four objectives in parallel coordinates.

    Args:
        points: A `Result`, a DataFrame, a results folder or a table's file.
        path: The .png, .svg or .pdf file to write.
        by: Columns whose values form groups, each of which gets a colour.
        columns: The objectives' names. A result brings its own.
        maximize: The columns in which more is better.
        sheet: The sheet of a workbook. By default it is the first.
        encoding: The code page of a text file that is not Unicode.

    Raises:
        InputError: The points cannot be read, or a column is unknown.
        ImportError: The `plot` extra is not installed.
    """
    plot_table(PointTable(points, columns, maximize, sheet, apart=by, encoding=encoding), path, by)


def plot_table(table: PointTable, path: PathLike, by: Names) -> None:
    kind, F, names, maximize = image_kind(path), table.matrix(), table.names, table.maximize
    title = table.title + ("" if table.feasible().all() else " (with infeasible points)")
    if not by:
        tags = table.labels()[1]
        image = render(title, lambda figure: draw_front(figure, F, names, maximize, tags), kind)
    else:
        groups = np.array(table.groups(by))
        if len(distinct := dict.fromkeys(groups.tolist())) > _MOST_GROUPS:
            raise InputError(f"{by} makes {len(distinct):,} groups, too many to tell apart")
        fronts = {name: F[groups == name] for name in distinct}
        size = (11, 4.4) if F.shape[1] == 3 else (7.5, 5.6)
        image = render(title, lambda f: draw_fronts(f, fronts, names, maximize), kind, size)
    write_bytes(path, image or b"")


def plot_plan(
    instance: Instance, plan: Plan | Mapping[str, Any] | PathLike, path: PathLike
) -> None:
    """Plot a plan.

    Args:
        instance: A model's instance, as from `read`.
        plan: A plan, in any form that `check` takes.
        path: The .png, .svg or .pdf file to write.

    Raises:
        InputError: The plan does not fit the instance.
        ImportError: The `plot` extra is not installed.
    """
    if not isinstance(instance, Instance):
        raise InputError(
            f"instance must come from nsga_core.read, not be a {type(instance).__name__}"
        )
    kind, (plan, report) = image_kind(path), instance._as_shown(plan)
    title = shortened(instance.name, 60) + ("" if report.feasible else " (infeasible)")
    image = plan_image(instance, plan, title, plan.objectives, kind)
    if image is None:
        raise InputError(f"the model {instance.model} has no plot; give it a method `draw`")
    write_bytes(path, image)


def export_plan(instance: Instance, plan: Plan | PathLike, path: Path) -> None:
    """In the form that the path's ending asks for."""
    if path.suffix.lower() in IMAGE_ENDINGS:
        plot_plan(instance, plan, path)
    else:
        instance.save_plan(plan, path)


def plan_image(
    instance: Instance, plan: Plan, title: str, values: Mapping[str, float], kind: str = "png"
) -> bytes | None:
    remark = ", ".join(f"{name} {figures([value])[0]}" for name, value in values.items())
    return render(f"{title}\n{remark}", lambda figure: instance.draw(plan, figure), kind)

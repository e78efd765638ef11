"""The plans behind a table of points, and their instance, as far as those can be found."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nsga_core._errors import InputError, note
from nsga_core._typing import PathLike
from nsga_core.models import Instance, Plan, read
from nsga_core.results.loading import (
    INSTANCE_FILE,
    RUN_FILE,
    START_FILE,
    read_plan,
    read_run,
)
from nsga_core.results.point_table import PointTable


@dataclass(frozen=True)
class Plans:
    #: The plan of a row of the table.
    at: Callable[[int], Plan]
    instance: Instance | None
    #: The plan that the search started from.
    start: Path | None = None


def plans_of(table: PointTable, given: Instance | PathLike | None) -> Plans | None:
    """None for points that are no model's. `given` replaces the instance that the points bring."""
    instance = given if given is None or isinstance(given, Instance) else read(given)
    folder, result = table.path and table.path.parent, table.result
    if result is not None and result._plans is not None:
        plans = Plans(lambda row: result.plan(int(table.rows[row])), instance or result._instance)
    elif folder and (folder / RUN_FILE).is_file() and table.labels()[0] == "plan":
        numbers, start = table.labels()[1], folder / START_FILE
        if not all(number.isdecimal() for number in numbers):
            raise InputError(f"{table.path}: the column 'plan' must hold the plans' numbers")
        plans = Plans(
            lambda row: read_plan(folder, int(numbers[row])),
            instance or _stored_instance(folder, read_plan(folder, int(numbers[0]))),
            start if start.is_file() else None,
        )
    elif instance is not None:
        raise InputError("an instance was given, but these points have no plans")
    else:
        return None
    if instance is not None:
        instance._as_shown(plans.at(0))
    return plans


def _stored_instance(folder: Path, plan: Plan) -> Instance | None:
    """A folder without a copy has the instance's path, whose file may have changed since."""
    if (folder / INSTANCE_FILE).is_file():
        return read(folder / INSTANCE_FILE)
    run: dict[str, Any] = read_run(folder)
    try:
        instance = read(str(run.get("instance")), rounding=run.get("settings", {}).get("rounding"))
        if not (report := instance.check(plan)).misstatements and report.objectives:
            return instance
        cause = f"{run.get('instance')} has changed"
    except InputError as error:
        cause = str(error)
    note(f"the plans' instance is not at hand ({cause}); name it with --instance")
    return None

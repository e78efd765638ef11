"""The files of a results folder."""

import platform
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import numpy as np

from nsga_core._errors import note
from nsga_core.analysis.plots import draw_front, render
from nsga_core.exact.solve import ExactResult
from nsga_core.io.display import shortened
from nsga_core.io.documents import or_null, to_json
from nsga_core.io.sheets import to_csv
from nsga_core.models.base.plan import Plan
from nsga_core.models.base.schema import Quantity, specs
from nsga_core.models.formats.storable import StorableInstance
from nsga_core.results.loading import INSTANCE_FILE, START_FILE
from nsga_core.results.plots import plan_image
from nsga_core.search.points import distinct, to_cells
from nsga_core.search.result import Result

PLOT_FILES = ("front.png", "plan-0.png")
_MOST_COPIED_VALUES = 1_000_000


def can_plot() -> bool:
    return find_spec("matplotlib") is not None


def plan_files(instance: StorableInstance | None, plan: Plan) -> dict[str, bytes]:
    """Each by what follows the plan's number in its name."""
    files = {".json": plan._to_json()}
    if instance is not None and (public := instance._public_plan(plan)):
        files[public[1]] = public[0].encode()
    return files


def table_files(instance: StorableInstance, plan: Plan, form: str) -> dict[str, bytes]:
    if form == "xlsx":
        return {".xlsx": instance._plan_workbook(plan)}
    tables = instance._plan_book(plan)
    return {f"/{name}.csv": to_csv(rows) for name, rows in tables.items()}


def inputs(result: Result, start: Plan | None) -> Iterator[tuple[str, bytes]]:
    """Copies, with which the plans can be drawn later. A large instance would take too long."""
    if (instance := result._instance) is None:
        return
    arrays = (getattr(instance, name) for name in specs(instance, Quantity))
    if sum(map(np.size, arrays)) <= _MOST_COPIED_VALUES:
        yield INSTANCE_FILE, to_json(instance.to_dict())
    if start is not None:
        plan = replace(start, objectives={})
        instance._annotate(plan)
        yield START_FILE, plan._to_json()


def front_csv(result: Result) -> bytes:
    columns = distinct(result._columns())
    if result._plans is not None:
        del columns[-2]  # the violation, which is the same for all plans
    titles, values = zip(*columns, strict=True)
    return to_csv([list(titles), *map(list, zip(*map(to_cells, values), strict=True))])


def plot_files(result: Result) -> Iterator[tuple[str, bytes]]:
    """A plot that fails is left out, with a note, since it must not cost the plans."""
    instance = result._instance
    name = "" if instance is None else shortened(instance.name, 60)
    name += "" if result.feasible.all() else " (infeasible)"

    def front() -> bytes | None:
        F, names, maximize = result.F, result.objectives, result.maximize
        title = f"{name}: the front" if name else "The front"
        return render(title, lambda figure: draw_front(figure, F, names, maximize))

    def first_plan() -> bytes | None:
        plan = None if instance is None else result.plan(0)
        return plan and plan_image(instance, plan, f"{name}: plan 0", plan.objectives)

    for file, plot in zip(PLOT_FILES, (front, first_plan), strict=True) if can_plot() else ():
        try:
            image = plot()
        except Exception as error:
            note(f"{file} is left out: {type(error).__name__}: {str(error).strip()[:200]}")
        else:
            yield from [(file, image)] if image else []


def run_json(result: Result, about: Mapping[str, Any], files: list[str]) -> bytes:
    """`about` adds to what the result knows of itself, or corrects it."""
    instance, origin = result._instance, result._origin
    run: dict[str, Any] = {
        "model": None if result._plans is None else result.plan(0).model,
        "instance": None if instance is None else instance.name,
        "settings": {"objectives": result._senses, **origin.get("settings", {})},
        "stop_reason": result.stop_reason,
        "seconds": round(result.seconds, 3),
        "feasible": bool(result.feasible.all()),
    }
    versions = {"nsga-core": version("nsga-core"), "numpy": np.__version__}
    if isinstance(result, ExactResult):
        run |= _proofs(result)
        versions |= {"highspy": version("highspy")} if find_spec("highspy") else {}
    else:
        run["seed"] = result._given_seed
        run |= {name: getattr(result, name) for name in ("generations", "evaluations", "failures")}
    if not run["feasible"] and np.isfinite(violation := result.violation.min()):
        run["violation"] = violation
    settings = run["settings"] | dict(about.get("settings", {}))
    run |= {**about, "settings": settings, "plans": len(result)}
    return to_json(
        run | {"versions": versions | {"python": platform.python_version()}, "files": files}
    )


def _proofs(result: ExactResult) -> dict[str, Any]:
    points = enumerate(zip(result.proven.tolist(), result.gap.tolist(), strict=True))
    run: dict[str, Any] = {
        "solves": result.evaluations,
        "is_whole": result.is_whole,
        "bounds": {name: or_null(bound) for name, bound in result.bounds.items()},
        "points": [
            {"plan": n, "proven": proven, "gap": or_null(gap)} for n, (proven, gap) in points
        ],
    }
    if result.weighted:
        run["weighted_sums"] = [{"weights": list(w), "plan": n} for w, n in result.weighted.items()]
    return run

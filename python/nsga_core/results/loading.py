"""Read a result back, from its file or from a results folder."""

import math
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import PathLike
from nsga_core.exact.solve import ExactResult
from nsga_core.io.arrays import from_plain, reading_npz
from nsga_core.io.documents import naming, require_version
from nsga_core.io.points import read_points
from nsga_core.io.text import parse_json, read_text
from nsga_core.models.base.plan import Plan
from nsga_core.models.registry import model_named
from nsga_core.search.objectives import Objectives
from nsga_core.search.points import Points
from nsga_core.search.population import Members
from nsga_core.search.record import load_record
from nsga_core.search.result import COUNTERS, FORMAT_VERSION, Result, StoredPlans
from nsga_core.search.space import Space

RUN_FILE, FRONT_FILE, RESULT_FILE = "run.json", "front.csv", "result.npz"
INSTANCE_FILE, START_FILE = "solved-instance.json", "starting-plan.json"


def load(path: PathLike) -> Result:
    """Read a stored result.

    Args:
        path: A file from `Result.save`, or a folder from `solve`, `exact` or `results.write`.

    Returns:
        The result. That of a model has its plans, but not the search's genomes.

    Raises:
        InputError: The path holds no result, or one that is damaged or of a newer format.
    """
    source = Path(path)
    if not source.is_dir():
        return _from_file(source)
    if not (source / RUN_FILE).is_file():
        raise InputError(f"{source} holds no results: it has no {RUN_FILE}")
    run = read_run(source)
    if run.get("model") is None:
        return _from_file(source / RESULT_FILE)
    try:
        return _from_folder(source, run)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{source / RUN_FILE} does not fit its folder ({error!r})") from None


def is_result_file(path: Path) -> bool:
    if not (path.is_file() and zipfile.is_zipfile(path)):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return "header.npy" in archive.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def read_run(folder: Path) -> dict[str, Any]:
    with naming(folder / RUN_FILE):
        run: dict[str, Any] = parse_json(read_text(folder / RUN_FILE))
        require_version(run)
    return run


def read_plan(folder: Path, number: int) -> Plan:
    with naming(path := folder / "plans" / f"{number}.json"):
        return _plan(parse_json(read_text(path)))


def _plan(document: Any) -> Plan:
    require_version(document)
    plan = model_named(document.get("model")).plan_type._from_dict(document)
    plan.details = document.get("details", {})
    return plan


def _from_file(path: Path) -> Result:
    with reading_npz(path, "result", FORMAT_VERSION) as (header, arrays), naming(path):
        objectives, plans = Objectives.parse(header["objectives"]), None
        if "plans" in header:
            plans = StoredPlans([_plan(document) for document in header["plans"]], None)
        space = Space.from_plain(header["variables"]) if plans is None else plans.space
        front, population = (
            Members.load(name, arrays, space.size, len(objectives))
            for name in ("front", "population")
        )
        history = {k.removeprefix("history."): v for k, v in arrays.items() if "history." in k}
        proofs = {name: from_plain(value) for name, value in header["proofs"].items()}
        return (ExactResult if proofs else Result)(
            front,
            space,
            objectives,
            population=Points(population, space, objectives),
            **{name: header[name] for name in COUNTERS},
            history=history or None,
            record=load_record(header, arrays, space),
            _plans=plans,
            _origin=header["origin"],
            **proofs,
        )


def _from_folder(folder: Path, run: dict[str, Any]) -> Result:
    settings = dict(run["settings"])
    objectives = Objectives.parse(settings.pop("objectives"))
    with naming(folder / FRONT_FILE):
        table = read_points(folder / FRONT_FILE)
        table.require("plan", *objectives.names)
        if sorted(numbers := table.numbers("plan").tolist()) != list(range(run["plans"])):
            raise InputError(f"must list the plans 0 to {run['plans'] - 1}, as {RUN_FILE} says")
        F = np.column_stack([table.numbers(name) for name in objectives.names])[np.argsort(numbers)]
    plans = StoredPlans([read_plan(folder, number) for number in range(len(F))], None)
    # The first format does not say by how much an infeasible front violates its constraints.
    violation = np.full(len(F), run.get("violation", 0.0 if run["feasible"] else math.nan), float)
    front = Members(plans.genomes, F * objectives.signs, violation)
    proofs = _proofs(run, objectives) if "points" in run else {}
    return (ExactResult if proofs else Result)(
        front,
        plans.space,
        objectives,
        population=Points(front, plans.space, objectives),
        generations=run.get("generations", 0),
        evaluations=run["solves" if proofs else "evaluations"],
        failures=run.get("failures", 0),
        seconds=run["seconds"],
        stop_reason=run["stop_reason"],
        seed=run.get("seed", 0),
        history=None,
        _plans=plans,
        _origin={"settings": settings},
        **proofs,
    )


def _proofs(run: dict[str, Any], objectives: Objectives) -> dict[str, Any]:
    """JSON has null for an infinite gap or bound."""
    unbounded = dict(zip(objectives.names, (-math.inf * objectives.signs).tolist(), strict=True))
    return {
        "proven": np.array([point["proven"] for point in run["points"]], bool),
        "gap": np.array([math.inf if x["gap"] is None else x["gap"] for x in run["points"]]),
        "bounds": {k: unbounded[k] if v is None else v for k, v in run["bounds"].items()},
        "is_whole": run.get("is_whole", False),
        "weighted": {tuple(x["weights"]): x["plan"] for x in run.get("weighted_sums", ())},
    }

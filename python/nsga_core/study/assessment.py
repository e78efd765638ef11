"""Measure the stored runs of one instance, reading one at a time."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.analysis.choosing import NothingWithinLimitsError
from nsga_core.models import Instance, Plan
from nsga_core.search.population import Members, spans
from nsga_core.search.task import PlanTask
from nsga_core.study import measures
from nsga_core.study.comparisons import Rows
from nsga_core.study.design import Case, Design
from nsga_core.study.jobs import MILESTONES
from nsga_core.study.stored_runs import StoredRun, run_path

#: Merged fronts are thinned to this by crowding, so that memory does not grow with the runs.
MOST_POINTS = 2000
#: The plot of convergence shows the quartiles of this many runs at most.
PLOTTED_RUNS = 30
_MIB = 2**20


@dataclass(frozen=True)
class Recommendation:
    algorithm: str
    run: int
    objectives: dict[str, float]
    method: str
    #: Decodes the plan, since those of a whole set might not fit in memory.
    plan: Callable[[], Plan] | None
    variables: Any


@dataclass(frozen=True)
class Best:
    """An algorithm's best checked value of the first objective, over its runs."""

    value: float
    plan: Callable[[], Plan] | None


@dataclass
class Assessment:
    case: Case
    runs: Rows = field(default_factory=list)
    #: By indicator and algorithm: a value for each run, or NaN.
    samples: dict[str, dict[str, Floats]] = field(default_factory=dict)
    #: By algorithm: for each run, (seconds, hypervolume or gap) at each milestone and at the end.
    convergence: dict[str, Floats] = field(default_factory=dict)
    #: By algorithm. A genome here is the point's algorithm, run and row.
    fronts: dict[str, Members] = field(default_factory=dict)
    #: For a user's function, each front's variables as the columns of a table.
    variables: dict[str, list[tuple[str, Any]]] = field(default_factory=dict)
    ideal: Floats | None = None
    nadir: Floats | None = None
    recommendation: Recommendation | None = None
    why_none: str = "No run found a feasible point."
    #: By algorithm, if the instance has a best-known value.
    best: dict[str, Best] = field(default_factory=dict)
    #: By run key: why the independent check rejects the run's best plan.
    rejected: dict[str, str] = field(default_factory=dict)


def _stored_runs(
    design: Design, case: Case, folder: Path
) -> Iterator[tuple[int, int, StoredRun | None]]:
    for algorithm, cell in enumerate(case.cells):
        for run, seed in enumerate(cell.seeds(design.seeds)):
            yield algorithm, run, StoredRun.load(run_path(folder, cell.run_key(seed)))


def _merged(fronts: Sequence[Members]) -> Members:
    merged = fronts[0]
    for front in fronts[1:]:
        merged = merged.archived(front, MOST_POINTS) if len(front) else merged
    return merged


def assess(design: Design, cases: Sequence[Case], folder: Path) -> list[Assessment]:
    """The cases hold one problem, and so share the ideal, the nadir and the reference front."""
    m, assessments = len(cases[0].objectives), [Assessment(case) for case in cases]
    nadir = np.full(m, -np.inf)
    for each in assessments:
        fronts = each.fronts = dict.fromkeys(design.algorithms, Members.empty(3, m))
        for algorithm, run, stored in _stored_runs(design, each.case, folder):
            if stored is not None and (n := len(stored.F)):
                origin = np.column_stack(
                    (np.full(n, algorithm), np.full(n, run), np.arange(n, dtype=float))
                )
                name = design.algorithms[algorithm]
                fronts[name] = _merged([fronts[name], Members(origin, stored.F, np.zeros(n))])
                nadir = np.maximum(nadir, stored.F.max(axis=0))
    reference = _merged([front for each in assessments for front in each.fronts.values()]).F
    ideal = reference.min(axis=0) if len(reference) else np.zeros(m)
    # A range that is only rounding error must not be magnified.
    scale = spans(ideal, np.where(nadir - ideal > 1e-9 * np.abs(ideal), nadir, ideal))
    for each in assessments:
        _measure(design, each, folder, ideal, scale, (reference - ideal) / scale)
        if not isinstance(each.case.problem, Instance):
            task = each.case.cells[0].task()
            for name, front in each.fronts.items():
                genomes = _genomes(design, each.case, front, folder, task.space.size)
                each.variables[name] = task.space.table(genomes)
        if len(front := _merged(list(each.fronts.values()))):
            signs = each.case.objectives.signs
            each.ideal, each.nadir = ideal * signs, nadir * signs
            try:
                each.recommendation = _recommend(design, each.case, front, folder)
            except NothingWithinLimitsError as error:
                each.why_none = f"Nothing is recommended: {error}."
    return assessments


def _measure(
    design: Design, found: Assessment, folder: Path, ideal: Floats, scale: Floats, reference: Floats
) -> None:
    case, objectives = found.case, found.case.objectives
    sizes = {
        name: len(c.seeds(design.seeds))
        for name, c in zip(design.algorithms, case.cells, strict=True)
    }
    for indicator in dict.fromkeys([*case.indicators, "seconds"]):
        found.samples[indicator] = {name: np.full(size, np.nan) for name, size in sizes.items()}
    found.convergence = {
        n: np.full((min(size, PLOTTED_RUNS), len(MILESTONES) + 1, 2), np.nan)
        for n, size in sizes.items()
    }
    for algorithm, run, stored in _stored_runs(design, case, folder):
        if stored is None:
            continue
        name, scaled = design.algorithms[algorithm], (stored.F - ideal) / scale
        row: dict[str, Any] = {"instance": case.name, "algorithm": name, "run": run + 1}
        row |= {"seed": case.cells[algorithm].seeds(design.seeds)[run], "feasible": len(scaled) > 0}
        row |= {
            key: getattr(stored, key) for key in ("stop_reason", "generations", *measures.COUNTERS)
        }
        # Here and in `measure`, rounding error is cut off, or a test could find it significant.
        best = stored.F.min(axis=0, initial=np.inf) * objectives.signs
        bests = {f"best_{n}": x for n, x in zip(objectives.names, best.tolist(), strict=True)}
        for indicator in (each for each in case.indicators if each not in row):
            if indicator in bests:
                row[indicator] = float(f"{bests[indicator]:.10g}") if len(scaled) else None
            elif indicator == "gap":
                row[indicator] = _checked_gap(design, found, algorithm, run, stored, folder)
            elif indicator == "peak_memory":
                row[indicator] = stored.peak_memory and round(stored.peak_memory / _MIB, 1)
            else:
                row[indicator] = measures.measure(indicator, scaled, reference)
        for indicator, values in found.samples.items():
            values[name][run] = np.nan if row[indicator] is None else row[indicator]
        found.runs.append(row)
        if run >= PLOTTED_RUNS:
            continue
        steps = [*stored.milestones, (stored.seconds, stored.F)]
        if case.best_known and case.has_only_gap:
            sign, gap = float(objectives.signs[0]), case.best_known.gap
            curve = [(t, gap(sign * F.min(), sign) if len(F) else np.nan) for t, F in steps]
            if row["gap"] is None:
                continue
        else:
            curve = [
                (t, measures.measure("hypervolume", (F - ideal) / scale, reference) or 0)
                for t, F in steps
            ]
        found.convergence[name][run] = curve + curve[-1:] * (len(MILESTONES) + 1 - len(steps))


def _checked_gap(
    design: Design, found: Assessment, algorithm: int, run: int, stored: StoredRun, folder: Path
) -> float | None:
    """Also keeps the algorithm's best plan, or why this run's is rejected."""
    case, cell, name = found.case, found.case.cells[algorithm], design.algorithms[algorithm]
    if case.best_known is None or not len(stored.F):
        return None
    row, objective = int(stored.F[:, 0].argmin()), case.objectives.names[0]
    sign = float(case.objectives.signs[0])
    value, plan = sign * float(stored.F[row, 0]), None
    if isinstance(case.problem, Instance):
        plan = partial(_plan, design, case, algorithm, run, row, folder)
        report = case.problem.check(plan())
        faults = report.violations + report.misstatements
        actual = report.objectives.get(objective, value)
        if not math.isclose(actual, value, rel_tol=1e-9, abs_tol=1e-6):
            faults.append(f"the run states a {objective} of {value:.12g}, not {actual:.12g}")
        if faults:
            key = cell.run_key(cell.seeds(design.seeds)[run])
            found.rejected[key] = f"its best plan fails the independent check: {faults[0]}"
            return None
    if name not in found.best or sign * value < sign * found.best[name].value:
        found.best[name] = Best(value, plan)
    return case.best_known.gap(value, sign)


def _plan(design: Design, case: Case, algorithm: int, run: int, row: int, folder: Path) -> Plan:
    stored = _with_genomes(design, case, algorithm, run, folder)
    if stored.plans:
        plan: Plan = case.problem._as_plan(stored.plans[row])
        case.problem._annotate(plan)
    else:
        task = case.cells[algorithm].task()
        assert isinstance(task, PlanTask)
        plan = task.plan(stored.genomes[row])
    return plan


def _genomes(design: Design, case: Case, front: Members, folder: Path, genes: int) -> Floats:
    genomes, origin = np.empty((len(front), genes)), front.genomes.astype(int)
    for algorithm, run in np.unique(origin[:, :2], axis=0).tolist():
        rows = (origin[:, :2] == (algorithm, run)).all(axis=1)
        genomes[rows] = _with_genomes(design, case, algorithm, run, folder).genomes[origin[rows, 2]]
    return genomes


def _with_genomes(design: Design, case: Case, algorithm: int, run: int, folder: Path) -> StoredRun:
    cell = case.cells[algorithm]
    path = run_path(folder, cell.run_key(cell.seeds(design.seeds)[run]))
    if (stored := StoredRun.load(path, with_genomes=True)) is None:
        raise InputError(f"{path} is damaged; delete it, and the run is made again")
    return stored


def _recommend(design: Design, case: Case, front: Members, folder: Path) -> Recommendation:
    objectives, F = case.objectives, front.F * case.objectives.signs
    columns = dict(zip(objectives.names, F.T, strict=True))
    choice = design.decision.choose(columns, objectives.names, objectives.maximize)
    algorithm, run, row = map(int, front.genomes[choice.rows[0]])
    plan, variables = None, None
    if isinstance(case.problem, Instance) or isinstance(
        task := case.cells[algorithm].task(), PlanTask
    ):
        plan = partial(_plan, design, case, algorithm, run, row, folder)
    else:
        stored = _with_genomes(design, case, algorithm, run, folder)
        variables = task.space.decode_each(stored.genomes[row : row + 1])[0]
    values = dict(zip(objectives.names, F[choice.rows[0]].tolist(), strict=True))
    return Recommendation(
        design.algorithms[algorithm], run + 1, values, choice.method, plan, variables
    )

"""The exact front of an instance, and bounds on a search's result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from time import monotonic
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._errors import (
    InputError,
    require_choice,
    require_count,
    require_installed,
    require_number,
)
from nsga_core._typing import Flags, Floats
from nsga_core.exact.formulation import Formulated, require_instance
from nsga_core.exact.methods import Method
from nsga_core.exact.subproblems import PROVEN_GAP, relative_gap
from nsga_core.exact.work import Findings, Work
from nsga_core.io.progress import progress_bar
from nsga_core.kernels._labels import in_order
from nsga_core.processes.signals import interruptible
from nsga_core.processes.worker import Report, Worker, WorkerLostError, WorkerTimeoutError
from nsga_core.search.algorithms import lattice, weight_rows
from nsga_core.search.points import Points
from nsga_core.search.population import Members, spans
from nsga_core.search.result import Interrupted, Result, StoredPlans
from nsga_core.search.task import Objectives

METHODS = ("epsilon-constraint", "weighted-sum")
POINTS = 25


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ExactResult(Result):
    """A Result whose plans came from the MILP. It is empty if none was found.

    `proven` marks the points that are proven Pareto-optimal, and `gap` is the relative gap of the
    solve behind each point. No plan is better than `bounds`, which may be infinite. `weighted` has
    the row that answers each weight vector, scaled to sum to 1. `evaluations` counts solves.
    `stop_reason` is "complete", "infeasible", "seconds", "interrupted" or "error". "complete" means
    that all that was asked for is done; only `is_whole` says that the front has no other point.
    """

    proven: Flags
    gap: Floats
    bounds: dict[str, float]
    weighted: dict[tuple[float, ...], int]
    is_whole: bool = False
    _rejected: list[str] = field(default_factory=list)
    _is_continuous: bool = False


@dataclass(frozen=True)
class Certificate:
    """No plan is better than `bound`, and so none is better than `best` by over the share `gap`."""

    best: float
    bound: float
    gap: float


@dataclass(frozen=True)
class PlanCertificate(Certificate):
    """`better` is a plan that beats the certified one, or None if the solver met none."""

    better: Any = None


def solve_exact(
    instance: Formulated,
    *,
    objectives: Sequence[str] | None = None,
    points: int | Literal["all"] = POINTS,
    seconds: float | None = None,
    method: Literal["epsilon-constraint", "weighted-sum"] = "epsilon-constraint",
    weights: ArrayLike | None = None,
    progress: bool = False,
) -> ExactResult:
    """Solve an instance's MILP with HiGHS for points of its Pareto front, the extremes first.

    Args:
        instance: A model's instance, as from `read`.
        objectives: The names of the objectives to use. By default, the model's usual ones.
        points: About how many limits or weight vectors are tried. "all" finds the whole front of
            two objectives, if that is discrete.
        seconds: The time limit, after which the best points so far are returned.
        method: "epsilon-constraint" or "weighted-sum".
        weights: For "weighted-sum", a weight for each objective, or several such rows.
        progress: Whether to show a progress bar in a terminal or a notebook.

    Returns:
        A `Result` that also has `proven` and `gap` for each point, `bounds` for each objective,
        `weighted` and `is_whole`. It is empty if no plan was found.

    Raises:
        InputError: An argument is invalid, or the MILP is too large.
        Interrupted: Ctrl-C stopped it.
        ImportError: The `exact` extra is not installed.

    Examples:
        >>> import nsga_core as nc
        >>> instance = nc.models.template("closed-loop")
        >>> nc.solve_exact(instance, objectives=["cost"]).proven.tolist()
        [True]
    """
    started = monotonic()
    chosen = require_instance(instance)._chosen(objectives)
    steps = method_steps(chosen, points, method, weights)
    result = _run(instance, chosen, steps, started, seconds, progress=progress)
    settings: dict[str, Any] = {"method": method, "points": points, "seconds": seconds}
    settings["weights"] = (
        None if weights is None else np.asarray(in_order("weights", weights, chosen.names)).tolist()
    )
    result = replace(result, _origin={"settings": settings})
    if result.stop_reason == "interrupted":
        raise Interrupted(result)
    return result


def certify(instance: Formulated, result: Result, *, seconds: float = 10) -> dict[str, Certificate]:
    """Prove how far each objective's best value in a result can be from the optimum.

    Args:
        instance: A model's instance, as from `read`.
        result: A result of a search on that instance.
        seconds: The time limit for all objectives together.

    Returns:
        For each objective's name, a certificate with `best`, the proven `bound`, and the relative
        `gap` between them.

    Raises:
        InputError: The result is infeasible, or is not of this instance.
        ImportError: The `exact` extra is not installed.
    """
    started, F = monotonic(), result._minimised
    chosen = require_instance(instance)._chosen(result.objectives)
    if not len(result) or not result.feasible.all():
        raise InputError("only a result with feasible plans can be certified")
    starts = [result.plan(int(row)) for row in F.argmin(axis=0)]
    if not all(instance.check(plan).ok for plan in starts):
        raise InputError("the result's plans do not pass this instance's check")
    found = _run(instance, chosen, Method.optima, started, seconds, starts=starts)
    if found.stop_reason == "interrupted":
        raise Interrupted(result)
    bests = zip(chosen.names, F.min(axis=0), chosen.signs, strict=True)
    return {name: _certificate(best, found.bounds[name] * sign, sign) for name, best, sign in bests}


def certify_plan(
    instance: Formulated, plan: Any, *, objectives: Sequence[str] | None = None, seconds: float = 10
) -> PlanCertificate:
    """Bound the first objective among the plans that are as good as this one in the others.

    Args:
        instance: A model's instance, as from `read`.
        plan: A plan, in any form that `check` takes.
        objectives: By default those that the plan states, or else the instance's.
        seconds: The time limit.

    Returns:
        A certificate with the plan's value as `best`, the proven `bound`, and the relative `gap`
        between them. Its `better` is a plan that beats this one, or None if the solver met none.

    Raises:
        InputError: The plan is infeasible.
        ImportError: The `exact` extra is not installed.
    """
    started, plan = monotonic(), require_instance(instance)._as_plan(plan)
    chosen = instance._chosen(objectives or list(plan.objectives) or None)
    if not (report := instance.check(plan)).feasible:
        raise InputError(f"only a feasible plan can be certified: {report.violations[0]}")
    values = np.array([report.objectives[name] for name in chosen.names]) * chosen.signs
    steps = partial(Method.bound_within, limits=values[1:])
    found = _run(instance, chosen, steps, started, seconds, starts=[plan])
    if found.stop_reason == "interrupted":
        raise KeyboardInterrupt
    sign = chosen.signs[0]
    proof = _certificate(values[0], found.bounds[chosen.names[0]] * sign, sign)
    is_beaten = len(found) and relative_gap(values[0], found.F[0, 0] * sign) > PROVEN_GAP
    return PlanCertificate(**asdict(proof), better=found.plan(0) if is_beaten else None)


def _certificate(best: float, bound: float, sign: float) -> Certificate:
    """From minimised values. A bound that a checked plan beats is wrong, and proves nothing."""
    is_refuted = bound > best + PROVEN_GAP * max(abs(best), 1)
    bound = -math.inf if is_refuted else min(bound, best)
    return Certificate(
        float(best * sign), float(bound * sign) + 0.0, float(relative_gap(best, bound))
    )


def method_steps(
    objectives: Objectives,
    points: Any = POINTS,
    method: str = METHODS[0],
    weights: ArrayLike | None = None,
) -> Callable[[Method], object]:
    if isinstance(points, str) and points == "all":
        if len(objectives) > 2 or method != METHODS[0] or weights is not None:
            raise InputError(
                f"all the points can be found only for two objectives, by the method {METHODS[0]}"
            )
        return partial(Method.whole_front, points=POINTS)
    require_count("points", points, 1, 100_000)
    if require_choice("method", method, METHODS) == "epsilon-constraint":
        if weights is not None:
            raise InputError("weights are for the method weighted-sum")
        return partial(Method.epsilon_constraint, points=points)
    if weights is not None:
        return partial(Method.weighted_sum, vectors=weight_rows("weights", weights, objectives))
    vectors = lattice(len(objectives), points)
    # The payoff table covers the axes.
    return partial(Method.weighted_sum, vectors=vectors[vectors.max(axis=1) < 1])


def require_solver() -> None:
    require_installed("exact", "highspy")


def _run(
    instance: Formulated,
    objectives: Objectives,
    steps: Callable[[Method], object],
    started: float,
    seconds: float | None,
    *,
    starts: Sequence[Any] = (),
    progress: bool = False,
) -> ExactResult:
    require_solver()
    allowed = math.inf if seconds is None else require_number("seconds", seconds)
    findings, deadline = Findings(), started + allowed
    work = Work(instance, objectives, steps, deadline - min(0.05 * allowed, 1), starts, not starts)
    try:
        with interruptible(), progress_bar("Solving", enabled=progress) as show:

            def note(news: Findings) -> None:
                findings.add(news)
                if show:
                    show((monotonic() - started) / max(allowed, 1e-9), f"{findings.solves} solves")

            reason = run_apart(work, note, deadline - min(0.01 * allowed, 0.2))
    except KeyboardInterrupt:
        reason = "interrupted"
    result = as_result(instance, objectives, findings)
    return replace(result, stop_reason=reason or result.stop_reason, seconds=monotonic() - started)


def run_apart(work: Work, report: Report, deadline: float) -> str | None:
    """Pass on what `work` reports. Returns None if it ends, else "seconds" or "error"."""
    worker = Worker()
    try:
        worker.call(work, deadline, report)
    except WorkerTimeoutError:
        return "seconds"
    except WorkerLostError:
        return "error"
    finally:
        worker.kill()
    return None


def as_result(instance: Formulated, objectives: Objectives, findings: Findings) -> ExactResult:
    front = findings.front()
    plans = StoredPlans([point.plan for point in front], instance)
    F = np.reshape([point.values for point in front], (-1, len(objectives)))
    members = Members(plans.genomes, F, np.zeros(len(front)))
    bounds = [findings.bounds.get(column, -math.inf) for column in range(len(objectives))]
    return ExactResult(
        members,
        plans.space,
        objectives,
        population=Points(members, plans.space, objectives),
        generations=0,
        evaluations=findings.solves,
        failures=len(findings.rejected),
        seconds=0,
        stop_reason=findings.stop_reason,
        seed=0,
        history=None,
        record=None,
        _plans=plans,
        proven=np.array([point.proven for point in front], bool),
        gap=np.array([point.gap for point in front]),
        bounds=dict(zip(objectives.names, (bounds * objectives.signs + 0.0).tolist(), strict=True)),
        weighted={
            key: int(
                ((F - point.values) / spans(0 * F[0], np.abs(F).max(axis=0))).max(axis=1).argmin()
            )
            for key, point in findings.points.items()
            if isinstance(key, tuple) and point is not None
        },
        is_whole=findings.is_whole and not findings.rejected and all(x.proven for x in front),
        _rejected=findings.rejected,
        _is_continuous=findings.is_continuous,
    )

"""Run a pymoo Problem as it is. pymoo is never imported unless the user already has."""

import sys
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from nsga_core._errors import InputError, note
from nsga_core.search.problem import Definition, Problem
from nsga_core.search.space import Variables
from nsga_core.search.variables import Binary, Choice, Integer, Permutation, Real, Variable

# pymoo's own problems of order declare plain integers, and leave the rest to the operators.
_PERMUTATION_PROBLEMS = ("TravelingSalesman", "FlowshopScheduling")


def is_pymoo_problem(problem: object) -> bool:
    module = sys.modules.get("pymoo.core.problem")
    return module is not None and isinstance(problem, module.Problem)


def _descends_from(problem: Any, *names: str) -> bool:
    kinds = type(problem).__mro__
    return any(kind.__name__ in names and kind.__module__.startswith("pymoo.") for kind in kinds)


def from_pymoo(problem: Any) -> Definition:
    name = str(problem.name() if callable(problem.name) else problem.name)
    if _descends_from(problem, "DynamicProblem"):
        raise InputError(f"pymoo problem {name} changes with time, which nsga-core does not model")
    if problem.requires_kwargs:
        raise InputError(f"pymoo problem {name} has requires_kwargs, and needs pymoo's algorithm")
    is_looped = _descends_from(problem.elementwise_runner, "LoopedElementwiseEvaluation")
    is_batched = not (problem.elementwise and is_looped)
    evaluate = _Runner(problem) if problem.elementwise and is_batched else partial(_batch, problem)
    ours = Problem(
        evaluate if is_batched else partial(_one, problem),
        _variables(problem, name),
        objectives=problem.n_obj,
        constraints=problem.n_ieq_constr,
        equalities=problem.n_eq_constr,
        batch=is_batched,
    )
    return replace(ours._definition, name=name)  # a class's name vouches for no parameter


def _batch(problem: Any, X: Any) -> dict[str, Any]:
    if isinstance(X, dict):
        rows = zip(*(values.tolist() for values in X.values()), strict=True)
        X = np.array([dict(zip(X, row, strict=True)) for row in rows])
    # pymoo's algorithms always ask for all three, and its wrappers rely on that.
    out = problem.evaluate(X, return_values_of=["F", "G", "H"], return_as_dictionary=True)
    return {key: values for key, values in out.items() if not str(key).startswith("__")}


def _one(problem: Any, x: Any) -> dict[str, Any]:
    out = _batch(problem, np.array([x]))
    return {key: values[0] if np.ndim(values) else values for key, values in out.items()}


@dataclass
class _Caught:
    function: Any

    def __call__(self, x: Any) -> Any:
        try:
            return self.function(x)
        except Exception as error:
            return error


class _Runner:
    """Keeps the answers of a parallel runner, so that the search for a failure repeats none."""

    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._answers: dict[Any, Any] = {}

    def __call__(self, X: Any) -> dict[str, Any]:
        runner = self._problem.elementwise_runner

        def run(function: Any, rows: Any) -> list[Any]:
            self._problem.elementwise_runner = runner  # the problem may be pickled with the call
            keys = [repr(x) if isinstance(x, dict) else x.tobytes() for x in rows]
            if not self._answers.keys() >= set(keys):
                self._answers = dict(zip(keys, runner(_Caught(function), rows), strict=True))
            for key in (key for key in keys if isinstance(self._answers[key], Exception)):
                raise self._answers[key]
            return [self._answers[key] for key in keys]

        self._problem.elementwise_runner = run
        try:
            return _batch(self._problem, X)
        finally:
            self._problem.elementwise_runner = runner


def _variables(problem: Any, name: str) -> Variables:
    if getattr(problem, "vars", None):
        return {label: _variable(label, variable) for label, variable in problem.vars.items()}
    size = problem.n_var
    if _descends_from(problem, *_PERMUTATION_PROBLEMS):
        return Permutation(size)
    kind = np.dtype(problem.vtype or float).kind
    if size < 1 or kind not in "biuf":
        raise InputError(f"pymoo problem {name} needs n_var and a numeric vtype, or else vars")
    if kind == "b":
        return Binary(size)
    if problem.xl is None or problem.xu is None:
        raise InputError(f"pymoo problem {name} needs bounds, xl and xu")
    try:
        if kind == "f":
            return Real(problem.xl, problem.xu, size=size)
        variable = Integer(np.ceil(problem.xl), np.floor(problem.xu), size=size)
    except InputError as error:
        raise InputError(f"pymoo problem {name}: {error}") from None
    low, high = variable.low, variable.high
    if size > 3 and not (np.ptp(low) or np.ptp(high)) and high[0] - low[0] in (size - 1, size):
        note(
            f"pymoo problem {name} is searched as {size} free integers, which may repeat; "
            f"if they are an order, use nsga_core.Problem with Permutation({size})"
        )
    return variable


def _variable(name: str, variable: Any) -> Variable:
    from pymoo.core import variable as kinds

    if isinstance(variable, kinds.Binary):
        return Binary()
    if isinstance(variable, kinds.Choice):
        return Choice(variable.options)
    if not isinstance(variable, kinds.Real | kinds.Integer):
        raise InputError(
            f"pymoo variable {name!r} is a {type(variable).__name__}, of no known kind"
        )
    if None in variable.bounds:
        raise InputError(f"pymoo variable {name!r} needs bounds")
    return (Integer if isinstance(variable, kinds.Integer) else Real)(*variable.bounds)

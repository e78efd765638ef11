"""Run a pymoo Problem as it is. pymoo is never imported unless the user already has."""

import sys
from functools import partial
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core.search.problem import Problem
from nsga_core.search.space import Variables
from nsga_core.search.variables import Binary, Choice, Integer, Real, Variable


def is_pymoo_problem(problem: object) -> bool:
    module = sys.modules.get("pymoo.core.problem")
    return module is not None and isinstance(problem, module.Problem)


def from_pymoo(problem: Any) -> Problem:
    widths = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
    ours = Problem(
        partial(_evaluate, problem, [part for part, width in widths.items() if width]),
        _variables(problem),
        objectives=problem.n_obj,
        constraints=problem.n_ieq_constr,
        equalities=problem.n_eq_constr,
    )
    ours._name = problem.name()  # a class's name, which vouches for none of its parameters
    return ours


def _evaluate(problem: Any, parts: list[str], X: Any) -> Any:
    if isinstance(X, dict):
        rows = zip(*(values.tolist() for values in X.values()), strict=True)
        X = np.array([dict(zip(X, row, strict=True)) for row in rows])
    return problem.evaluate(X, return_values_of=parts)


def _variables(problem: Any) -> Variables:
    if getattr(problem, "vars", None):
        return {name: _variable(name, variable) for name, variable in problem.vars.items()}
    kind = np.dtype(problem.vtype or float).kind
    if kind == "b":
        return Binary(problem.n_var)
    if problem.xl is None or problem.xu is None:
        raise InputError(f"pymoo problem {problem.name()} needs bounds, xl and xu")
    return (Integer if kind in "iu" else Real)(problem.xl, problem.xu, size=problem.n_var)


def _variable(name: str, variable: Any) -> Variable:
    from pymoo.core import variable as kinds

    if isinstance(variable, kinds.Binary):
        return Binary()
    if isinstance(variable, kinds.Choice):
        return Choice(variable.options)
    if None in variable.bounds:
        raise InputError(f"pymoo variable {name!r} needs bounds")
    return (Integer if isinstance(variable, kinds.Integer) else Real)(*variable.bounds)

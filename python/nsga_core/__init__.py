"""Fast multi-objective optimisation, with embeddable kernels and checked supply-chain models."""

from importlib import import_module
from typing import TYPE_CHECKING

from nsga_core import analysis, kernels, models, operators
from nsga_core._errors import InputError, InputWarning
from nsga_core.embed import get_include
from nsga_core.kernels import (
    constraint_violation,
    crowding_distance,
    hypervolume_subset,
    is_nondominated,
    nondominated_rank,
    penalize,
    select_survivors,
)
from nsga_core.models import read
from nsga_core.search.algorithms import (
    NRGA,
    NSGA2,
    NSGA3,
    RNSGA2,
    GoalAttainment,
    GoalProgramming,
    WeightedSum,
)
from nsga_core.search.auto.algorithm import Auto
from nsga_core.search.baselines import MOEAD, SMSEMOA, SPEA2
from nsga_core.search.linear import LinearConstraints
from nsga_core.search.optimize import optimize
from nsga_core.search.optimizer import Optimizer
from nsga_core.search.problem import Problem
from nsga_core.search.replicate import replicate
from nsga_core.search.result import EvaluationError, Interrupted, Result
from nsga_core.search.variables import Binary, Choice, Integer, Permutation, Real, Shares, Subset

if TYPE_CHECKING:
    from nsga_core import results
    from nsga_core.exact.mps import write_mps
    from nsga_core.exact.solve import certify, certify_plan, solve_exact
    from nsga_core.results.loading import load
    from nsga_core.study.execution import run_study
    from nsga_core.study.tuning import tune

__version__ = "0.1.0"

# Imported on first use, so that an embedder does not pay for them.
_LATER = {
    "certify": "exact.solve",
    "certify_plan": "exact.solve",
    "load": "results.loading",
    "run_study": "study.execution",
    "solve_exact": "exact.solve",
    "tune": "study.tuning",
    "write_mps": "exact.mps",
}

__all__ = [
    "MOEAD",
    "NRGA",
    "NSGA2",
    "NSGA3",
    "RNSGA2",
    "SMSEMOA",
    "SPEA2",
    "Auto",
    "Binary",
    "Choice",
    "EvaluationError",
    "GoalAttainment",
    "GoalProgramming",
    "InputError",
    "InputWarning",
    "Integer",
    "Interrupted",
    "LinearConstraints",
    "Optimizer",
    "Permutation",
    "Problem",
    "Real",
    "Result",
    "Shares",
    "Subset",
    "WeightedSum",
    "analysis",
    "certify",
    "certify_plan",
    "constraint_violation",
    "crowding_distance",
    "get_include",
    "hypervolume_subset",
    "is_nondominated",
    "kernels",
    "load",
    "models",
    "nondominated_rank",
    "operators",
    "optimize",
    "penalize",
    "read",
    "replicate",
    "results",
    "run_study",
    "select_survivors",
    "solve_exact",
    "tune",
    "write_mps",
]


def __dir__() -> list[str]:
    return sorted({*globals(), *_LATER, "results"})


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "results":
            return import_module("nsga_core.results")
        if name not in _LATER:
            raise AttributeError(f"module 'nsga_core' has no attribute {name!r}")
        return getattr(import_module(f"nsga_core.{_LATER[name]}"), name)

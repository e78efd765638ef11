"""Fast multi-objective optimisation, with embeddable kernels and checked supply-chain models."""

from nsga_core import analysis, kernels, models, operators
from nsga_core._errors import InputError
from nsga_core.embed import get_include
from nsga_core.exact.mps import write_mps
from nsga_core.exact.running import certify, solve_exact
from nsga_core.kernels import (
    constraint_violation,
    crowding_distance,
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
from nsga_core.search.optimizer import Optimizer
from nsga_core.search.problem import Problem
from nsga_core.search.result import EvaluationError, Interrupted, Result
from nsga_core.search.running import optimize, replicate
from nsga_core.search.variables import Binary, Choice, Integer, Permutation, Real

__version__ = "0.1.0"

__all__ = [
    "NRGA",
    "NSGA2",
    "NSGA3",
    "RNSGA2",
    "Binary",
    "Choice",
    "EvaluationError",
    "GoalAttainment",
    "GoalProgramming",
    "InputError",
    "Integer",
    "Interrupted",
    "Optimizer",
    "Permutation",
    "Problem",
    "Real",
    "Result",
    "WeightedSum",
    "analysis",
    "certify",
    "constraint_violation",
    "crowding_distance",
    "get_include",
    "is_nondominated",
    "kernels",
    "models",
    "nondominated_rank",
    "operators",
    "optimize",
    "penalize",
    "read",
    "replicate",
    "select_survivors",
    "solve_exact",
    "write_mps",
]

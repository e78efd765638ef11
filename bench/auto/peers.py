"""Other libraries' algorithms, each as a function from a case and a seed to its last front."""

from functools import cache, partial
from math import comb

import genoxide as gx
import numpy as np
import optuna
from pymoo.algorithms.moo.ctaea import CTAEA
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

import nsga_core as nc

#: Up to here, a user would pick a small population, or Optuna.
SHORT_BUDGET = 1_000


def population(case):
    return 20 if case.evaluations <= SHORT_BUDGET else 100


def directions(case):
    return spread_evenly(case.objectives, population(case))


@cache
def spread_evenly(m, size):
    if m > 3:
        return get_reference_directions("energy", m, size, seed=1)
    return gx.das_dennis(m, max(k for k in range(1, size) if comb(k + m - 1, m - 1) <= size))


def genoxide_search(kind, case, seed, **options):
    variable, rate = case.variable, 1 / case.variable.size
    if isinstance(variable, nc.Binary):
        genome, parts = gx.Binary(variable.size), (gx.UniformCrossover(), gx.BitFlip(rate))
    elif isinstance(variable, nc.Permutation):
        genome, parts = gx.Permutation(variable.size), (gx.OrderCrossover(), gx.InversionMutation())
    else:
        genome = gx.Real(list(zip(variable.low.tolist(), variable.high.tolist(), strict=True)))
        eta = {gx.Moead: 20, gx.Nsga3: 30}.get(kind, 15)
        parts = gx.SimulatedBinaryCrossover(eta), gx.PolynomialMutation(20, rate=rate)
    if kind in (gx.Moead, gx.Nsga3):
        options["weights" if kind is gx.Moead else "reference_directions"] = directions(case)
    else:
        options["population_size"] = population(case)
    options = dict(zip(("crossover", "mutation"), parts, strict=True)) | options
    return kind(genome, objectives=["minimize"] * case.objectives, seed=seed, **options)


def with_genoxide(kind, case, seed, **options):
    is_free = not (case.constraints or case.equalities)
    result = genoxide_search(kind, case, seed, **options).run(
        case.function if is_free else lambda X: (case.function(X), case.violation(X)),
        evaluations=case.evaluations,
        batch=True,
    )
    return result.front_objectives[result.front_violations <= 0]


def with_pymoo(kind, case, seed):
    class Wrapped(Problem):
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"], out["G"] = case.function(X), case.violation(X)

    low, high = case.variable.low, case.variable.high
    problem = Wrapped(n_var=len(low), n_obj=case.objectives, n_ieq_constr=1, xl=low, xu=high)
    generations = case.evaluations // len(weights := directions(case))
    final = minimize(problem, kind(weights), ("n_gen", generations), seed=seed).pop
    return final.get("F")[final.get("G")[:, 0] <= 0]


def with_optuna(case, seed):
    """Its default sampler, told of the constraints. All its feasible trials count."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    is_free = not (case.constraints or case.equalities)
    sampler = optuna.samplers.TPESampler(
        seed=seed, constraints_func=None if is_free else lambda trial: trial.user_attrs["violation"]
    )
    study = optuna.create_study(directions=["minimize"] * case.objectives, sampler=sampler)
    bounds = list(enumerate(zip(case.variable.low, case.variable.high, strict=True)))

    def objective(trial):
        X = np.array([[trial.suggest_float(f"x{i}", *ends) for i, ends in bounds]])
        trial.set_user_attr("violation", case.violation(X).tolist())
        return case.function(X)[0].tolist()

    study.optimize(objective, n_trials=case.evaluations)
    feasible = [t.values for t in study.trials if t.user_attrs["violation"][0] <= 0]
    return np.reshape(feasible, (-1, case.objectives))


def peers_for(case):
    """Those that a user could pick. genoxide takes 6 objectives, and its SMS-EMOA crawls from 4."""
    m, is_real, peers = case.objectives, type(case.variable) is nc.Real, {}
    if m <= 6:
        kinds = {"NSGA-II": gx.Nsga2, "NSGA-III": gx.Nsga3, "SPEA2": gx.Spea2, "MOEA/D": gx.Moead}
        kinds |= {"SMS-EMOA": gx.SmsEmoa} if m <= 3 else {}
        peers |= {f"genoxide {name}": partial(with_genoxide, kind) for name, kind in kinds.items()}
        moead = peers["genoxide MOEA/D"]
        if m > 2:
            peers["genoxide MOEA/D-PBI"] = partial(moead, decomposition=gx.Pbi())
        if is_real:
            peers["genoxide MOEA/D-DE"] = partial(
                moead, crossover=gx.DifferentialEvolutionCrossover()
            )
    if m > 3:
        peers["pymoo RVEA"] = partial(with_pymoo, RVEA)
    if m > 6:
        peers["pymoo NSGA-III"] = partial(with_pymoo, NSGA3)
    if case.kind == "Hard constraints":
        peers["pymoo C-TAEA"] = partial(with_pymoo, CTAEA)
    if case.evaluations <= SHORT_BUDGET:
        peers["Optuna"] = with_optuna
    return peers

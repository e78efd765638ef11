"""The faster parts for pymoo, beside pymoo's own."""

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.individual import calc_cv
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from nsga_core.embed import pymoo as parts


def run(name, algorithm, generations=8):
    return minimize(get_problem(name), algorithm, ("n_gen", generations), seed=1)


@pytest.mark.parametrize("name", ["zdt1", "dtlz2", "osy"])
@pytest.mark.parametrize("options", [{}, {"vtype": float, "repair": RoundingRepair()}])
@pytest.mark.parametrize("rule", ["comp_by_dom_and_crowding", "comp_by_rank_and_crowding"])
def test_the_parts_give_pymoos_own_run(name, options, rule):
    theirs = NSGA2(20, crossover=SBX(eta=3, **options), mutation=PM(prob=0.5, **options))
    ours = NSGA2(
        20,
        crossover=parts.SBX(eta=3, **options),
        mutation=parts.PM(prob=0.5, **options),
        selection=parts.TournamentSelection(),
        eliminate_duplicates=parts.DuplicateElimination(),
    )
    theirs.tournament_type = ours.tournament_type = rule
    assert np.array_equal(run(name, ours).pop.get("X"), run(name, theirs).pop.get("X"))


@pytest.mark.parametrize("name", ["zdt1", "osy", "g3", "g5"])
def test_the_whole_algorithm_stores_what_pymoo_would(name):
    result = run(name, parts.NSGA2(21))
    X, F, G, H, CV = result.pop.get("X", "F", "G", "H", "CV")
    expected = result.problem.evaluate(X, return_values_of=["F", "G", "H"])
    assert all(np.allclose(own, other) for own, other in zip((F, G, H), expected, strict=True))
    assert np.allclose(CV[:, 0], [calc_cv(g, h) for g, h in zip(G, H, strict=True)])
    assert result.algorithm.evaluator.n_eval == 8 * 21 and len(np.unique(X, axis=0)) == 21
    best = set(result.algorithm.opt)
    NSGA2._set_optimum(result.algorithm)
    assert best == set(result.algorithm.opt)


def test_the_whole_algorithm_keeps_the_parts_that_it_is_given():
    class Halve(Repair):
        def _do(self, problem, X, **kwargs):
            return np.minimum(X, 0.5)

    algorithm = parts.NSGA2(10, repair=Halve(), n_offsprings=3, eliminate_duplicates=False)
    result = run("zdt1", algorithm)
    assert result.pop.get("X").max() == 0.5 and result.algorithm.evaluator.n_eval == 10 + 7 * 3


def test_the_first_of_equal_rows_stays():
    new, old = Population.new(X=[[0.0], [1], [-0.0], [2]]), Population.new(X=[[2]])
    assert parts.DuplicateElimination().do(new, old, return_indices=True)[1:] == ([0, 1], [2, 3])

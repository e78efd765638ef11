"""Every problem that pymoo ships either runs with pymoo's own values, or is refused by name."""

import inspect
import re
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.constraints.from_bounds import ConstraintsFromBounds
from pymoo.core import variable
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.decomposition.weighted_sum import WeightedSum
from pymoo.parallelization import StarmapParallelization
from pymoo.problems import get_problem
from pymoo.problems.dyn import DynamicProblem
from pymoo.problems.functional import FunctionalProblem
from pymoo.problems.many import ScaledDTLZ1
from pymoo.problems.multi.omnitest import OmniTest
from pymoo.problems.multi.sympart import SYMPART, SYMPARTRotated
from pymoo.problems.multi_to_single import MultiToSingleObjective
from pymoo.problems.single.flowshop_scheduling import create_random_flowshop_problem
from pymoo.problems.single.knapsack import create_random_knapsack_problem
from pymoo.problems.single.traveling_salesman import create_random_tsp_problem
from pymoo.problems.zero_to_one import ZeroToOne

import nsga_core as nc

SMALL = nc.NSGA2(pop_size=20)
NAMES = re.findall(r"""['"]([^'"]+)['"]: [A-Z]""", inspect.getsource(get_problem))
# The first needs another package, and the second its data, with which it comes below.
NAMES = [name for name in NAMES if name not in ("modact", "knp")]


def by_name(name):
    for arguments in ({}, {"n_var": 12, "n_obj": 3}, {"difficulty": 1}, {"difficulty_factors": 1}):
        try:
            return get_problem(name, **arguments)
        except TypeError:
            continue
    raise AssertionError(name)


OTHERS = {
    "as objective": lambda: ConstraintsAsObjective(get_problem("bnh")),
    "as penalty": lambda: ConstraintsAsPenalty(get_problem("g1"), penalty=100.0),
    "from bounds": lambda: ConstraintsFromBounds(get_problem("bnh")),
    "zero to one": lambda: ZeroToOne(get_problem("osy")),
    "to single": lambda: MultiToSingleObjective(
        get_problem("zdt1"), WeightedSum(), kwargs={"weights": np.ones(2)}
    ),
    "functional": lambda: FunctionalProblem(2, [np.sum, np.ptp], [np.min], xl=-1, xu=1),
    "knapsack": lambda: create_random_knapsack_problem(10),
    **{x.__name__: x for x in (OmniTest, SYMPART, SYMPARTRotated, ScaledDTLZ1)},
}


def assert_pymoo_agrees(problem, points):
    theirs = Evaluator().eval(problem, Population.new(X=points.X))
    np.testing.assert_allclose(points.F, theirs.get("F"), rtol=1e-9, atol=1e-9)
    assert np.array_equal(points.feasible, theirs.get("FEAS")[:, 0])


def test_the_list_of_names_was_found():
    assert len(NAMES) > 100


@pytest.mark.parametrize("name", [*NAMES, *OTHERS])
def test_a_shipped_problem_gives_pymoos_values(name):
    problem = OTHERS[name]() if name in OTHERS else by_name(name)
    if isinstance(problem, DynamicProblem):
        with pytest.raises(nc.InputError, match=f"{problem.name()} changes with time"):
            nc.optimize(problem)
        return
    assert_pymoo_agrees(problem, nc.optimize(problem, SMALL, generations=25, seed=1).population)


@pytest.mark.parametrize(
    "problem",
    [create_random_flowshop_problem(5, 10, seed=1), create_random_tsp_problem(10, seed=1)],
)
def test_problems_of_order_get_permutations(problem):
    population = nc.optimize(problem, SMALL, generations=5, seed=1).population
    assert (np.sort(population.X, axis=1) == np.arange(10)).all()
    assert_pymoo_agrees(problem, population)


class Simulation(ElementwiseProblem):
    def __init__(self, **options):
        super().__init__(**{"n_var": 2, "n_obj": 2, "xl": 0, "xu": 1} | options)
        self.calls = []

    def _evaluate(self, x, out, *_, **__):
        self.calls.append(tuple(x))
        if 0.9 < x[0] < 1:
            raise RuntimeError("no mesh")
        out["F"], out["hours"] = [x[0], 1 - x[0]], 2 * x[1]


@pytest.mark.parametrize("is_parallel", [False, True])
def test_an_elementwise_failure_repeats_nothing_and_extras_are_recorded(is_parallel):
    with ThreadPool(2) as pool:
        runner = {"elementwise_runner": StarmapParallelization(pool.starmap)} if is_parallel else {}
        problem = Simulation(**runner)
        with pytest.raises(nc.EvaluationError, match="no mesh") as caught:
            nc.optimize(problem, seed=1, record=True)
    assert len(problem.calls) == len(set(problem.calls))
    frame = caught.value.result.record.to_frame().dropna(subset="f1")
    assert len(frame) and np.array_equal(frame["hours"], 2 * frame["x[1]"])


def test_mixed_variables():
    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out, *_, **__):
            out["F"] = x["r"] + x["n"] + x["b"] + len(x["c"])

    kinds = {"r": variable.Real(bounds=(0, 1)), "n": variable.Integer(bounds=(2, 5))}
    kinds |= {"b": variable.Binary(), "c": variable.Choice(options=["a", "bb"])}
    assert nc.optimize(Mixed(vars=kinds), SMALL, generations=40, seed=1).F[0] == pytest.approx(3)


def test_what_cannot_be_honoured_is_named():
    for options, message in (
        ({"requires_kwargs": True}, "Simulation has requires_kwargs"),
        ({"vtype": object}, "Simulation needs n_var and a numeric vtype"),
        ({"xu": np.inf}, "Simulation: high .*not finite"),
    ):
        with pytest.raises(nc.InputError, match=message):
            nc.optimize(Simulation(**options))
    with pytest.warns(nc.InputWarning, match=r"Permutation\(6\)"):
        nc.optimize(Simulation(n_var=6, xu=5, vtype=int), generations=0)

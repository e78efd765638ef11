import ctypes
import re
from pathlib import Path

import numpy as np
import pytest
from deap import base, tools
from numba import njit
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding as TheirSurvival

import nsga_core as nc
from bench.shapes import points
from nsga_core import capi
from nsga_core.embed import ctypes as c
from nsga_core.embed import numba as jit
from nsga_core.embed.deap import selNSGA2
from nsga_core.embed.pymoo import RankAndCrowding


def test_the_header_the_pxd_and_ctypes_list_the_same_functions():
    header = (Path(nc.get_include()) / "nsga_core.h").read_text()
    in_header = re.findall(r"\(\*(\w+)\)\(([^)]*)\)", header)
    pxd = (Path(capi.__file__).parent / "capi.pxd").read_text()
    in_pxd = re.findall(r"cdef \S+ (\w+)\(([^)]*)\)", pxd)

    def letters(arguments):
        kinds = {"int64_t": "n", "int": "i", "double": "d"}
        each = [a for a in arguments.split(",") if a not in ("", "void")]
        return "".join("p" if "*" in a else kinds[a.split()[0]] for a in each)

    expected = [("workspace_new", ""), ("workspace_free", "p"), *c._SIGNATURES.items()]
    for declared in (in_header, in_pxd):
        assert [(name, letters(arguments)) for name, arguments in declared] == expected
    assert f"NSGA_CORE_API_VERSION {c.api.version}\n" in header


def test_status_codes_leave_the_workspace_usable():
    workspace, out = c.api.workspace_new(), (ctypes.c_int32 * 2)()
    doubles, routes = ctypes.c_double * 2, ctypes.byref(ctypes.c_int64())
    rank, split = c.api.nondominated_rank, c.api.split_routes
    for _ in range(200):
        assert rank(workspace, doubles(1, np.nan), 2, 1, None, out) == c.NOT_A_NUMBER
        for F, n, m in ((None, 2, 1), (doubles(), -1, 1), (doubles(), 2, 0), (doubles(), 2**40, 1)):
            assert rank(workspace, F, n, m, None, out) == c.BAD_ARGUMENT
        assert c.api.select_survivors(workspace, doubles(), 2, 1, None, 3, 0, out) == c.BAD_ARGUMENT
        for node, status in ((2, c.BAD_ARGUMENT), (-1, c.BAD_ARGUMENT), (1, c.INFEASIBLE)):
            tour = (ctypes.c_int32 * 1)(node)
            assert (
                split(workspace, tour, 1, doubles(0, 9), 2, doubles(5), 1, None, 0, 0, out, routes)
                == status
            )
    assert rank(workspace, None, 0, 2, None, None) == c.OK
    assert rank(workspace, doubles(2, 1), 2, 1, None, out) == c.OK
    assert list(out) == [1, 0]
    c.api.workspace_free(workspace)


def test_numba_gives_what_python_does():
    @njit
    def everything(F, violation, tour, distance):
        return (
            jit.nondominated_rank(F, violation),
            jit.is_nondominated(F),
            jit.crowding_distance(F, jit.nondominated_rank(F)),
            jit.select_survivors(F, 9, classic=True),
            jit.decode_keys(F[:, 0]),
            jit.split_routes(tour, F, np.full(3, 2.0), distance),
            jit.split_routes(tour, F, np.full(3, 2.0)),
            jit.decode_priorities(distance[0], F[:10, 0] + 9, F[10:, 1], distance[:10, 10:]),
            jit.constraint_violation(F - 0.5, F),
            jit.penalize(F, violation, 3.0),
        )

    rng = np.random.default_rng(0)
    F, violation = np.asfortranarray(points("cloud", 30, 3)), rng.integers(0, 2, 30)
    tour, distance = 1 + rng.permutation(29), rng.random((30, 30))
    expected = (
        nc.nondominated_rank(F, violation=violation),
        nc.is_nondominated(F),
        nc.crowding_distance(F, nc.nondominated_rank(F)),
        nc.select_survivors(F, 9, crowding="classic"),
        nc.kernels.decode_keys(F[:, 0]),
        *(
            np.cumsum([len(r) for r in nc.kernels.split_routes(tour, F, 2, d)])
            for d in (distance, None)
        ),
        nc.kernels.decode_priorities(distance[0], F[:10, 0] + 9, F[10:, 1], distance[:10, 10:]),
        nc.constraint_violation(F - 0.5, F),
        nc.penalize(F, violation, 3),
    )
    np.testing.assert_equal(everything(F, violation, tour, distance), expected)
    with pytest.raises(ValueError, match="shapes"):
        everything(F, violation[:5], tour, distance)
    with pytest.raises(ValueError, match="out of range"):
        everything(F, violation, tour + 2**32, distance)
    with pytest.raises(ValueError, match="NaN"):
        everything(F * np.nan, violation, tour, distance)


@pytest.mark.parametrize(("shape", "m"), [("cloud", 2), ("shell", 3), ("front", 4)])
@pytest.mark.parametrize("feasible", [0, 20, 100])
def test_pymoo_survival_keeps_what_pymoos_own_does(shape, m, feasible):
    def kept(survival):
        G = np.arange(100.0)[:, None] - feasible + 0.5
        population = Population.new(F=points(shape, 100, m), G=G, row=np.arange(100))
        problem, rng = Problem(n_obj=m, n_ieq_constr=1), np.random.default_rng(0)
        survivors = survival.do(problem, population, n_survive=50, random_state=rng)
        return np.array(
            sorted([x.get(k) or 0 for k in ("row", "rank", "crowding")] for x in survivors)
        )

    assert kept(RankAndCrowding()) == pytest.approx(kept(TheirSurvival()))


class Individual:
    def __init__(self, row, fitness):
        self.row, self.fitness = row, fitness


@pytest.mark.parametrize("weights", [(-1.0, -1.0), (1.0, -2.0, 0.5)])
@pytest.mark.parametrize("k", [0, 30, 80, 99])
def test_deap_selection_keeps_what_deaps_own_does(weights, k):
    def kept(select):
        fitness = type("Fitness", (base.Fitness,), {"weights": weights})
        F = points("cloud", 80, len(weights)).tolist()
        chosen = select([Individual(row, fitness(x)) for row, x in enumerate(F)], k)
        return np.array(sorted((x.row, x.fitness.crowding_dist) for x in chosen))

    assert kept(selNSGA2) == pytest.approx(kept(tools.selNSGA2))


def test_deap_individuals_without_values():
    fitness = type("Fitness", (base.ConstrainedFitness,), {"weights": (-1.0, -1.0)})
    broken, sound = Individual(0, fitness((), [True])), Individual(1, fitness((9, 9), [False]))
    assert selNSGA2([broken, sound], 1) == [sound]
    assert selNSGA2([], 3) == []
    with pytest.raises(nc.InputError, match="individual 1 has not been evaluated"):
        selNSGA2([sound, Individual(2, fitness())], 1)


def test_a_deap_fitness_with_its_own_dominance_is_honoured():
    class Fitness(base.Fitness):
        weights = (-1.0, -1.0)

        def dominates(self, other, obj=slice(None)):
            if self.excess or other.excess:
                return self.excess < other.excess
            return super().dominates(other, obj)

    points = [(0, 0), (1, 2), (2, 1), (-1, 0.5)]
    members = [Individual(row, Fitness(values)) for row, values in enumerate(points)]
    for member, excess in zip(members, [3, 0, 0, 1], strict=True):
        member.fitness.excess = excess
    assert sorted(member.row for member in selNSGA2(members, 2, "log")) == [1, 2]
    with pytest.raises(nc.InputError, match="Fitness has its own dominates"):
        selNSGA2(members, 2, crowding="pruning")

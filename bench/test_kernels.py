"""The kernels beside their peers, whose outputs must equal ours. See bench.kernels."""

import itertools
from functools import partial
from time import perf_counter

import moocore
import numpy as np
import pygmo
import pytest
from deap import base, tools
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

import nsga_core as nc
from bench.shapes import points

GRID_SHAPES = ("cloud", "front", "shell", "few_values")
SIZES, OBJECTIVES = (200, 2_000, 20_000, 100_000), (2, 3, 5, 10)
GRID = list(itertools.product(GRID_SHAPES, SIZES, OBJECTIVES))
# Beyond these, moocore takes minutes on a chain.
CHAINS = [("chain", n, m) for n in SIZES for m in OBJECTIVES if n <= 2_000 or m == 2]
MILLIONS = list(itertools.product(("cloud", "front"), [1_000_000], (2, 3, 5)))
SMALL = list(itertools.product(["cloud"], (200, 2_000), OBJECTIVES))
LARGE = list(itertools.product(GRID_SHAPES, [100_000], (5, 10))) + [
    cell for cell in MILLIONS if cell[2] == 5
]


def race(benchmark, ours, theirs):
    """Time both, with a turn of the peer's before each of ours. Gives the two outputs."""
    peer_times, outputs = [], [None]

    def peer_turn():
        if sum(peer_times) < 0.3:
            started = perf_counter()
            outputs[0] = theirs()
            peer_times.append(perf_counter() - started)

    peer_turn()
    rounds = int(min(max(0.3 / peer_times[0], 3), 300))
    output = benchmark.pedantic(ours, setup=peer_turn, rounds=rounds)
    benchmark.extra_info["peer"] = min(peer_times)
    return output, outputs[0]


@pytest.mark.parametrize(("shape", "n", "m"), GRID + CHAINS + MILLIONS)
def test_rank(benchmark, shape, n, m):
    F = points(shape, n, m)
    assert np.array_equal(
        *race(benchmark, lambda: nc.nondominated_rank(F), lambda: moocore.pareto_rank(F))
    )


@pytest.mark.parametrize(("shape", "n", "m"), GRID)
def test_nondominated(benchmark, shape, n, m):
    F = points(shape, n, m)
    theirs = partial(moocore.is_nondominated, F, keep_weakly=True)
    assert np.array_equal(*race(benchmark, lambda: nc.is_nondominated(F), theirs))


@pytest.mark.parametrize(
    ("shape", "n", "m"), list(itertools.product(("cloud", "shell"), SIZES[:3], OBJECTIVES))
)
def test_survival(benchmark, shape, n, m):
    F = points(shape, n, m)
    population, problem, peer = Population.new(F=F), Problem(n_obj=m), RankAndCrowding()
    rng = np.random.default_rng(0)
    _, kept = race(
        benchmark,
        lambda: nc.select_survivors(F, n // 2),
        lambda: peer.do(problem, population, n_survive=n // 2, random_state=rng),
    )
    classic = F[nc.select_survivors(F, n // 2, crowding="classic")]
    assert np.array_equal(np.unique(classic, axis=0), np.unique(kept.get("F"), axis=0))


@pytest.mark.parametrize(("shape", "n", "m"), SMALL)
def test_pygmo(benchmark, shape, n, m):
    F = points(shape, n, m)
    ours, theirs = race(
        benchmark, lambda: nc.nondominated_rank(F), lambda: pygmo.fast_non_dominated_sorting(F)
    )
    assert np.array_equal(ours, theirs[3])


@pytest.mark.parametrize(("shape", "n", "m"), SMALL)
def test_deap(benchmark, shape, n, m):
    F = points(shape, n, m)
    fitness = type("Fitness", (base.Fitness,), {"weights": (-1.0,) * m})
    kind = type("Individual", (), {})
    individuals = [kind() for _ in range(n)]
    for row, individual in enumerate(individuals):
        individual.row, individual.fitness = row, fitness(tuple(F[row].tolist()))
    ours, fronts = race(
        benchmark,
        lambda: nc.nondominated_rank(F),
        lambda: tools.sortLogNondominated(individuals, n),
    )
    assert all(ours[each.row] == rank for rank, front in enumerate(fronts) for each in front)


@pytest.mark.parametrize(("shape", "n", "m"), LARGE)
def test_threads(benchmark, shape, n, m):
    F, alone, outputs = points(shape, n, m), [], [None]

    def one_thread():
        started = perf_counter()
        outputs[0] = nc.nondominated_rank(F)
        alone.append(perf_counter() - started)

    rounds = 7 if n < 1_000_000 else 2
    rank = benchmark.pedantic(
        lambda: nc.nondominated_rank(F, threads=2), setup=one_thread, rounds=rounds
    )
    benchmark.extra_info["peer"] = min(alone)
    assert np.array_equal(rank, outputs[0])

"""The kernels beside their peers, whose outputs must equal ours. See bench.kernels."""

import itertools
from functools import partial
from time import perf_counter
from types import SimpleNamespace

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
from nsga_core._core import vectors

GRID_SHAPES = ("cloud", "front", "shell", "few_values")
SIZES, OBJECTIVES = (200, 2_000, 20_000, 100_000), (2, 3, 4, 5, 10, 20)
USUAL_OBJECTIVES = (2, 3, 5, 10)
GRID = list(itertools.product(GRID_SHAPES, SIZES, OBJECTIVES))
# Beyond these, moocore takes minutes on a chain.
CHAINS = [("chain", n, m) for n in SIZES for m in OBJECTIVES if n <= 2_000 or m == 2]
MILLIONS = list(itertools.product(("cloud", "front"), [1_000_000], (2, 3, 5)))
SMALL = list(itertools.product(["cloud"], (200, 2_000), USUAL_OBJECTIVES))
LARGE = list(itertools.product(GRID_SHAPES, [100_000], (5, 10))) + [
    cell for cell in MILLIONS if cell[2] == 5
]


def inputs(shape, n, m):
    """Several take turns, since a processor learns the branches of one small input."""
    return [points(shape, n, m, seed) for seed in range(max(min(20_000 // n, 64), 1))]


def race(benchmark, ours, theirs, given):
    """Time both, with a turn of the peer's before each of ours. Gives the two lists of outputs."""
    peer_times, outputs = [], [None]

    def peer_turn():
        if sum(peer_times) < 0.3:
            started = perf_counter()
            outputs[0] = list(map(theirs, given))
            peer_times.append(perf_counter() - started)

    peer_turn()
    rounds = int(min(max(0.3 / peer_times[0], 3), 300))
    output = benchmark.pedantic(lambda: list(map(ours, given)), setup=peer_turn, rounds=rounds)
    benchmark.extra_info.update(peer=min(peer_times), calls=len(given))
    return output, outputs[0]


@pytest.mark.parametrize(("shape", "n", "m"), GRID + CHAINS + MILLIONS)
def test_rank(benchmark, shape, n, m):
    given = inputs(shape, n, m)
    assert np.array_equal(*race(benchmark, nc.nondominated_rank, moocore.pareto_rank, given))


@pytest.mark.parametrize(("shape", "n", "m"), [cell for cell in GRID if cell[1] <= 2_000])
def test_portable(benchmark, shape, n, m):
    vectors.force("portable")
    try:
        test_rank(benchmark, shape, n, m)
    finally:
        vectors.force(vectors.instruction_sets()[-1])


@pytest.mark.parametrize(("shape", "n", "m"), GRID)
def test_nondominated(benchmark, shape, n, m):
    theirs = partial(moocore.is_nondominated, keep_weakly=True)
    assert np.array_equal(*race(benchmark, nc.is_nondominated, theirs, inputs(shape, n, m)))


@pytest.mark.parametrize(
    ("shape", "n", "m"), list(itertools.product(("cloud", "shell"), SIZES[:3], USUAL_OBJECTIVES))
)
def test_survival(benchmark, shape, n, m):
    given = [(F, Population.new(F=F)) for F in inputs(shape, n, m)]
    problem, peer, rng = Problem(n_obj=m), RankAndCrowding(), np.random.default_rng(0)
    _, survivors = race(
        benchmark,
        lambda pair: nc.select_survivors(pair[0], n // 2),
        lambda pair: peer.do(problem, pair[1], n_survive=n // 2, random_state=rng),
        given,
    )
    F, kept = given[0][0], survivors[0].get("F")
    classic = F[nc.select_survivors(F, n // 2, crowding="classic")]
    assert np.array_equal(np.unique(classic, axis=0), np.unique(kept, axis=0))


@pytest.mark.parametrize(("shape", "n", "m"), SMALL)
def test_pygmo(benchmark, shape, n, m):
    def theirs(F):
        return pygmo.fast_non_dominated_sorting(F)[3]

    assert np.array_equal(*race(benchmark, nc.nondominated_rank, theirs, inputs(shape, n, m)))


@pytest.mark.parametrize(("shape", "n", "m"), SMALL)
def test_deap(benchmark, shape, n, m):
    fitness = type("Fitness", (base.Fitness,), {"weights": (-1.0,) * m})

    def individuals(F):
        return [SimpleNamespace(row=row, fitness=fitness(x)) for row, x in enumerate(F.tolist())]

    all_ranks, all_fronts = race(
        benchmark,
        lambda pair: nc.nondominated_rank(pair[0]),
        lambda pair: tools.sortLogNondominated(pair[1], n),
        [(F, individuals(F)) for F in inputs(shape, n, m)],
    )
    for ours, fronts in zip(all_ranks, all_fronts, strict=True):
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
    benchmark.extra_info.update(peer=min(alone), calls=1)
    assert np.array_equal(rank, outputs[0])

import numpy as np
import pytest

import nsga_core as nc
from bench.shapes import points
from nsga_core._core import survival
from nsga_core._core.workspace import Workspace
from nsga_core.search.population import Members
from tests import oracles

CASES = [(shape, m) for shape in ("cloud", "front", "shell", "few_values") for m in (1, 2, 3, 5)]


def test_a_constant_column_adds_nothing_and_makes_no_ends():
    assert nc.crowding_distance([[1, 1, 5], [0, 2, 5], [2, 0, 5]]).tolist() == [2, np.inf, np.inf]


def test_the_worked_example_of_survival():
    F = [[9, 9], [0, 4], [1, 3], [3, 2], [4, 0]]
    for rule in ("pruning", "classic"):
        assert nc.select_survivors(F, 3, crowding=rule).tolist() == [1, 3, 4]
    assert nc.select_survivors(-np.array(F), 3, maximize=True).tolist() == [1, 3, 4]


@pytest.mark.parametrize(("shape", "m"), CASES)
def test_crowding_matches_the_definition(shape, m):
    F = points(shape, 90, m)
    assert nc.crowding_distance(F).tolist() == oracles.crowding(F.tolist())
    rank = nc.nondominated_rank(F)
    distance = nc.crowding_distance(F, rank * 1000)
    for front in set(rank):
        assert distance[rank == front].tolist() == oracles.crowding(F[rank == front].tolist())


def test_crowding_never_holds_nan():
    rng = np.random.default_rng(0)
    for _ in range(300):
        F = rng.choice([-np.inf, -1.7e308, 0, 5e-324, 1, 1.7e308, np.inf], (rng.integers(1, 9), 2))
        assert (nc.crowding_distance(F) >= 0).all()
        assert len(set(nc.select_survivors(F, len(F) // 2))) == len(F) // 2
    assert nc.crowding_distance([[-1.7e308], [0], [1.7e308]])[1] == 1


@pytest.mark.parametrize(("shape", "m"), CASES)
@pytest.mark.parametrize("rule", ["pruning", "classic"])
def test_survival_matches_the_definition(shape, m, rule):
    F = points(shape, 70, m)
    F[60:] = F[:10]
    for violation in (None, np.random.default_rng(m).choice([0, 0, 1, 2], 70)):
        for k in (0, 1, 2, 9, 35, 69, 70):
            kept = nc.select_survivors(F, k, crowding=rule, violation=violation)
            assert kept.tolist() == oracles.survivors(F.tolist(), k, rule == "pruning", violation)


@pytest.mark.parametrize(("shape", "m"), CASES)
@pytest.mark.parametrize("capacity", [3, 10, 100])
def test_the_archive_matches_the_definition(shape, m, capacity):
    rng = np.random.default_rng(capacity)
    archive = Members.empty(1, m)
    for batch in range(5):
        violation = rng.choice([1.0, 2.0] if batch == 0 else [0.0, 0.0, 1.0], 30)
        new = Members(rng.random((30, 1)), points(shape, 30, m, batch), violation)
        both = archive.joined(new)
        archive = archive.archived(new, capacity)
        rows = oracles.archive(both.F.tolist(), both.violation, capacity)
        assert archive.genomes.tolist() == both.genomes[rows].tolist()
        assert archive.F.tolist() == both.F[rows].tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nc.select_survivors([[1], [2]], 3), "k must be between 0 and 2"),
        (lambda: nc.select_survivors([[1], [2]], 1.0), "k must be an integer"),
        (lambda: nc.select_survivors([[1]], 1, crowding="clasic"), "did you mean 'classic'"),
        (lambda: nc.crowding_distance([[1], [2]], [0]), "rank has 1 entries"),
        (lambda: nc.crowding_distance([[1], [2]], [0, -1]), "rank at position 1"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(nc.InputError, match=message):
        call()


@pytest.mark.parametrize("shape", ["front", "cloud", "ties"])
@pytest.mark.parametrize("seed", range(8))
def test_a_population_of_two_objectives_keeps_what_the_definition_keeps(shape, seed):
    rng = np.random.default_rng(seed)
    x, noise = rng.random((2, 60))
    x = np.round(x, 2) if shape == "ties" else x
    F, keep = np.column_stack((x, 1 - x + noise * (0.03 if shape == "front" else 1))), 8 + 6 * seed
    rows, rank, _ = survival.select(Workspace(), F, np.zeros(60), keep, True, True)
    assert rank.tolist() == np.array(oracles.ranks(F))[rows].tolist() == sorted(rank)
    expected = oracles.survivors(F.tolist(), keep, True)
    # Of a front's two extreme points, either may be the last to stay.
    assert len(set(rows) - set(expected)) <= (np.count_nonzero(rank == rank[-1]) == 1)

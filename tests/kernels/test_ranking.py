import numpy as np
import pandas as pd
import pytest

import nsga_core as nc
from bench.shapes import SHAPES, points
from nsga_core._core import divide, ranking, vectors
from tests import oracles

METHODS = {
    "usual": {},
    "sweeps": {"places": False},
    "general": {"places": False, "sweeps": False},
    "deep": {"places": False, "sweeps": False, "leaf": 8},
    "cells": {"places": False, "sweeps": False, "leaf": 64, "large_from": 0},
}


@pytest.fixture(params=[f"{i}-{method}" for i in vectors.instruction_sets() for method in METHODS])
def every_path(request):
    instructions, method = request.param.split("-")
    options = dict(METHODS[method])
    vectors.force(instructions)
    if "leaf" in options:
        divide.force(options.pop("leaf"))
    ranking.force(**options)
    yield
    vectors.force(vectors.instruction_sets()[-1])
    divide.force()
    ranking.force()


_expected = {}


def assert_right(F):
    key = F.shape, F.tobytes()
    if key not in _expected:
        _expected[key] = oracles.ranks(F)
    for threads in (1, 3):
        assert nc.nondominated_rank(F, threads=threads).tolist() == _expected[key]
        assert (nc.is_nondominated(F, threads=threads) == np.equal(_expected[key], 0)).all()


def test_the_fastest_instruction_set_is_the_default():
    assert vectors.instruction_set() == vectors.instruction_sets()[-1]


@pytest.mark.parametrize("padding", range(5))
def test_equal_rows_share_a_rank(every_path, padding):
    F = np.pad([[1, 1], [1, 1], [1, 2], [2, 1]], ((0, 0), (0, padding)), constant_values=7)
    assert nc.nondominated_rank(F).tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("m", [1, 2, 3, 4, 5, 6, 10, 20, 70])
def test_shapes_match_brute_force(every_path, shape, m):
    for n in (1, 2, 13, 33, 127, 128, 129, 255, 256, 257, 600):
        assert_right(points(shape, n, m))


@pytest.mark.parametrize("n", [1023, 1024, 1025, 1027, 2050])
@pytest.mark.parametrize("shape", ["cloud", "shell"])
def test_block_boundaries(every_path, shape, n):
    assert_right(points(shape, n, 4))


@pytest.mark.parametrize("m", [1, 2, 3, 4, 7])
def test_extreme_values_rank_as_any_others(every_path, m):
    values = [
        -np.inf,
        -1.7e308,
        -1,
        -5e-324,
        -0.0,
        0.0,
        5e-324,
        1e-310,
        1,
        1 + 2e-16,
        1.7e308,
        np.inf,
    ]
    rng = np.random.default_rng(m)
    assert_right(rng.choice(values, (500, m)))
    assert_right(rng.choice([-0.0, 0.0], (50, m)))
    assert_right(rng.choice([-1, 1], (500, m)) * 10 ** rng.uniform(-300, 300, (500, m)))
    assert_right(1 + rng.integers(0, 50, (500, m)) * 2.0**-52)


@pytest.mark.parametrize("instructions", vectors.instruction_sets())
def test_the_methods_for_few_and_for_many_points_agree_on_awkward_columns(instructions):
    rng = np.random.default_rng(0)
    columns = [
        lambda n: rng.random(n),
        lambda n: rng.integers(0, rng.integers(1, n + 1), n),
        lambda n: rng.random(n) ** 100,
        lambda n: rng.integers(0, n // 3 + 1, n) + rng.integers(0, 3, n) * 1e-11,
        lambda n: np.append(rng.random(n - 1), 10.0 ** rng.integers(1, 12)),
        lambda n: rng.choice([-np.inf, 0, 1, np.inf], n),
    ]
    try:
        for _ in range(150):
            n, m = int(2 ** rng.uniform(0, 12.02)), rng.integers(2, 9)
            F = np.column_stack([rng.choice(columns)(n) for _ in range(m)]).astype(float)
            F = F[rng.integers(n, size=n)] if rng.random() < 0.3 else F
            vectors.force(instructions)
            ranking.force(places=False, sweeps=False)
            expected = nc.nondominated_rank(F)
            ranking.force()
            assert np.array_equal(nc.nondominated_rank(F), expected)
            assert np.array_equal(nc.is_nondominated(F), expected == 0)
    finally:
        ranking.force()
        vectors.force(vectors.instruction_sets()[-1])


def test_only_the_last_of_many_objectives_differs(every_path):
    rng = np.random.default_rng(0)
    assert_right(np.column_stack([np.tile(rng.random((400, 1)), 30), rng.random(400)]))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("n", "m"), [(150_000, 2), (70_000, 3), (65_000, 4), (13_000, 6)])
def test_large_inputs_satisfy_the_definition(shape, n, m):
    F = points(shape, n, m)
    rank = nc.nondominated_rank(F)
    for row in np.random.default_rng(0).integers(n, size=40):
        dominators = (F[row] >= F).all(1) & (F[row] > F).any(1)
        assert rank[row] == rank[dominators].max(initial=-1) + 1
    assert (nc.is_nondominated(F) == (rank == 0)).all()
    assert (nc.nondominated_rank(F, threads=4) == rank).all()


@pytest.mark.parametrize("m", [2, 3, 5])
def test_one_long_chain(m):
    F = points("chain", 100_000, m)
    assert (nc.nondominated_rank(F) == F[:, 0].argsort().argsort()).all()


def test_staircases_that_grow_without_end():
    # Each point goes to the start of one ever longer staircase, until the sweep hands over.
    steps = np.arange(60_000.0)
    front = np.column_stack([steps, -steps, steps])
    assert (
        nc.nondominated_rank(np.vstack([front, front + 0.5])).tolist()
        == [0] * 60_000 + [1] * 60_000
    )


@pytest.mark.parametrize("m", [1, 2, 3, 5])
def test_violation_comes_before_dominance(m):
    rng = np.random.default_rng(m)
    F = rng.integers(0, 6, (150, m))
    for violation in (rng.choice([-1, 0, 0, 0.5, 2, np.inf], 150), np.ones(150), np.zeros(150)):
        assert nc.nondominated_rank(F, violation=violation).tolist() == oracles.ranks(F, violation)


def test_maximize_is_one_flag_or_one_for_each_column():
    F = points("cloud", 80, 3)
    assert nc.nondominated_rank(F, maximize=True).tolist() == oracles.ranks(-F)
    flags = [True, False, True]
    assert nc.nondominated_rank(F, maximize=flags).tolist() == oracles.ranks(F * [-1, 1, -1])
    for wrong in ([True], "max", [0, 2, 1], None):
        with pytest.raises(nc.InputError, match="maximize must be"):
            nc.nondominated_rank(F, maximize=wrong)


def test_every_container_gives_the_same_ranks_and_stays_untouched():
    F = np.random.default_rng(0).integers(0, 9, (60, 3)).astype(float)
    frozen = F.copy()
    frozen.flags.writeable = False
    unaligned = np.frombuffer(b"x" + F.tobytes(), offset=1).reshape(F.shape)
    forms = [F, F.tolist(), F.astype(int), F.astype(np.float32), np.asfortranarray(F), frozen]
    forms += [np.repeat(F, 2, axis=1)[:, ::2], pd.DataFrame(F), F.astype(">f8"), unaligned]
    expected, original = oracles.ranks(-F), F.copy()
    for form in forms:
        assert nc.nondominated_rank(form, maximize=True).tolist() == expected
        assert nc.nondominated_rank(form).tolist() == oracles.ranks(F)
        assert np.array_equal(form, original)


def test_no_rows_and_one_row():
    for empty in ([], np.empty((0, 3))):
        assert nc.nondominated_rank(empty).shape == nc.is_nondominated(empty).shape == (0,)
        assert nc.crowding_distance(empty).shape == nc.select_survivors(empty, 0).shape == (0,)
    assert nc.nondominated_rank([[2], [1], [1]]).tolist() == [1, 0, 0]
    assert nc.crowding_distance([[1, 2]]).tolist() == [np.inf]


@pytest.mark.parametrize(
    "function",
    [
        nc.nondominated_rank,
        nc.is_nondominated,
        nc.crowding_distance,
        lambda F: nc.select_survivors(F, 1),
    ],
)
@pytest.mark.parametrize(
    ("F", "message"),
    [
        ([[1, 2], [3, 4], [5, np.nan]], "NaN at row 2, column 1"),
        ([[1, 2], [-np.nan, 4]], "NaN at row 1, column 0"),
        (np.empty((3, 0)), "at least one column"),
        ([1, 2, 3], r"2-D.*\(3,\)"),
        ([[1, 2], [3]], "rows of one length"),
        ([["1", "2"]], "real numbers"),
        ([[1j, 2]], "real numbers"),
        ([[1, None]], "row 0, column 1: None is not a number"),
        ([[2**53 + 1, 0]], "too large"),
        ([[0.5, -(2**53) - 1]], "row 0, column 1: .* too large"),
        ([[10**400]], "too large"),
        (np.array([[2**64 - 1]], np.uint64), "too large"),
        (pd.DataFrame({"a": [2**60 + 1], "b": [1.0]}), "row 0, column 0: .* too large"),
        (np.ma.array([[1, 2]], mask=[[0, 1]]), "masked at row 0, column 1"),
    ],
)
def test_bad_points_are_named(function, F, message):
    with pytest.raises(nc.InputError, match=message):
        function(F)


def test_bad_violations_are_named():
    with pytest.raises(nc.InputError, match="violation holds NaN at position 1"):
        nc.nondominated_rank([[1], [2]], violation=[0, np.nan])
    with pytest.raises(nc.InputError, match=r"shape \(2,\), but has shape \(3,\)"):
        nc.nondominated_rank([[1], [2]], violation=[0, 0, 0])

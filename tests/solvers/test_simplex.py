"""The sparse dual simplex method beside HiGHS, through SciPy. Odd seeds are degenerate."""

from collections import Counter

import numpy as np
import pytest
from scipy.optimize import linprog

from nsga_core._core.solvers.simplex_driver import Simplex


def random_columns(rng, rows, count, is_degenerate):
    matrix, digits = np.zeros((rows, count)), 0 if is_degenerate else 12
    for column in matrix.T:
        places = rng.choice(rows, min(rows, rng.integers(1, 6)), replace=False)
        sizes = 1 if is_degenerate else rng.uniform(0.2, 3, len(places))
        column[places] = rng.choice([-1, 1], len(places)) * sizes
    high = rng.uniform(0, 9, count).round(digits) * (rng.random(count) < 0.85)
    return matrix, rng.uniform(-4, 9, count).round(digits), high


def random_program(rng, is_degenerate, rows=None):
    """Feasible, since the right-hand side is that of a point within the bounds."""
    rows = rows or int(rng.integers(1, 60))
    count = int(rng.integers(rows + 1, 4 * rows + 2))
    matrix, cost, high = random_columns(rng, rows, count, is_degenerate)
    matrix[:, :rows] = np.eye(rows)
    point = (high * rng.random(count)).round(0 if is_degenerate else 12)
    return matrix, matrix @ point, cost, high


def least_cost(matrix, rhs, cost, high):
    result = linprog(cost, A_eq=matrix, b_eq=rhs, bounds=np.column_stack((0 * high, high)))
    assert result.status in (0, 2)
    return np.inf if result.status else result.fun


def assert_attains(x, best, matrix, rhs, cost, high):
    assert cost @ x == pytest.approx(best, abs=1e-6)
    assert np.allclose(matrix @ x, rhs, atol=1e-7)
    assert np.allclose(x, np.clip(x, 0, high))


def assert_solved(lp, best, matrix, rhs, cost, high):
    assert (lp.status, lp.value) == ("optimal", pytest.approx(best, abs=1e-6))
    assert_attains(lp.x, best, matrix, rhs, cost, high)
    dual_bound = lp.duals @ rhs + np.minimum(cost - lp.duals @ matrix, 0) @ high
    assert dual_bound == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_any_start_leads_to_the_optimum(seed):
    rng = np.random.default_rng(seed)
    program = matrix, rhs, _, high = random_program(rng, seed % 2)
    best = least_cost(*program)
    # A random set of columns is mostly singular, and of the wrong size.
    any_basis = np.flatnonzero(rng.random(len(high)) < rng.uniform(0, 2) * len(rhs) / len(high))
    for start in ({}, {"basis": any_basis}, {"guess": high * rng.random(matrix.shape[1])}):
        assert_solved(Simplex(*program, **start), best, *program)


@pytest.mark.parametrize("seed", range(20))
def test_warm_restarts(seed):
    rng = np.random.default_rng(seed)
    program = matrix, rhs, cost, high = random_program(rng, seed % 2, rows=40)
    cold = Simplex(*program)
    warm = Simplex(*program, basis=cold.basis, guess=cold.x)
    assert cold.effort > warm.effort == 0
    assert warm.value == pytest.approx(cold.value)
    changed = matrix, 0.9 * rhs, cost + rng.uniform(-1, 1, len(cost)), high + (high > 0)
    assert_solved(Simplex(*changed, basis=cold.basis), least_cost(*changed), *changed)


@pytest.mark.parametrize("seed", range(16))
def test_changes_are_committed_or_undone(seed):
    rng = np.random.default_rng(seed)
    matrix, rhs, cost, high = random_program(rng, seed % 2)
    lp, best = (
        Simplex(matrix, rhs, cost, high, spare_columns=60),
        least_cost(matrix, rhs, cost, high),
    )
    seen = Counter()
    for turn in range(30):
        closed = rng.choice(len(high), rng.integers(3)).tolist()
        added = random_columns(rng, len(rhs), rng.integers(3), seed % 2)
        new = [np.hstack(pair) for pair in zip((matrix, cost, high), added, strict=True)]
        new[2][closed] = 0
        expected = least_cost(new[0], rhs, *new[1:])
        cutoff, keep = best + rng.choice([-0.123, 5.123, np.inf]), turn % 3 > 0
        before = lp.x.tolist(), lp.duals.tolist(), lp.basis, lp.value
        status, x = lp.try_change(closed, *added, cutoff=cutoff, keep=keep)
        assert status == ("optimal" if expected < cutoff else "cut off")
        seen[status] += 1
        if status == "optimal":
            assert_attains(x, expected, new[0], rhs, *new[1:])
        if status == "optimal" and keep:
            (matrix, cost, high), best = new, expected
        else:
            assert (lp.x.tolist(), lp.duals.tolist(), lp.basis, lp.value) == before
        if turn % 10 == 9:
            basic, left = lp.basis, lp.drop_closed()
            assert left == sorted({*range(len(rhs)), *basic, *np.flatnonzero(high)})
            matrix, cost, high = matrix[:, left], cost[left], high[left]
        assert_solved(lp, best, matrix, rhs, cost, high)
    assert seen["optimal"] and seen["cut off"]


@pytest.mark.parametrize("seed", range(10))
def test_a_program_without_a_solution_is_named_so(seed):
    rng = np.random.default_rng(seed)
    matrix, rhs, cost, high = random_program(rng, seed % 2)
    while least_cost(matrix, rhs, cost, high) < np.inf:
        rhs += rng.uniform(-1, 1, len(rhs))
    assert Simplex(matrix, rhs, cost, high).status == "no solution"


def test_a_stopped_solve_gives_a_lower_bound_and_can_go_on():
    program = random_program(np.random.default_rng(0), False, rows=200)
    lp, best = Simplex(*program, seconds=-1), least_cost(*program)
    assert lp.status == "stopped"
    assert lp.value < best
    lp.solve()
    assert_solved(lp, best, *program)


def test_a_change_that_needs_many_pivots_is_given_up():
    program = matrix, rhs, cost, high = random_program(np.random.default_rng(0), False, rows=200)
    lp = Simplex(*program, spare_columns=400)
    added = random_columns(np.random.default_rng(1), len(rhs), 400, False)
    assert lp.try_change([], *added, cutoff=np.inf, keep=True)[0] == "iteration limit"
    assert_solved(lp, least_cost(matrix, rhs, cost, high), *program)

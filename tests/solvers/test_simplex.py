"""The sparse dual simplex method beside HiGHS, through SciPy."""

import numpy as np
import pytest
from scipy.optimize import linprog

from nsga_core._core.solvers.simplex import solve_with_trials

OPTIMAL, NO_SOLUTION, CUT_OFF = 0, 1, 3


def random_program(rng, is_degenerate):
    rows = int(rng.integers(1, 60))
    A = np.zeros((rows, int(rng.integers(1, 3 * rows + 2))))
    for column in A.T:
        places = rng.choice(rows, min(rows, rng.integers(1, 6)), replace=False)
        sizes = 1 if is_degenerate else rng.uniform(0.2, 3, len(places))
        column[places] = rng.choice([-1, 1], len(places)) * sizes
    matrix, digits = np.hstack((np.eye(rows), A)), 0 if is_degenerate else 12
    high = rng.uniform(0, 9, matrix.shape[1]).round(digits) * (rng.random(matrix.shape[1]) < 0.85)
    rhs = matrix @ (high * rng.random(len(high))).round(digits)
    return matrix, rhs, rng.uniform(-4, 9, len(high)).round(digits), high


def least_cost(matrix, rhs, cost, high):
    result = linprog(cost, A_eq=matrix, b_eq=rhs, bounds=np.column_stack((0 * high, high)))
    assert result.status in (0, 2)
    return np.inf if result.status else result.fun


@pytest.mark.parametrize("seed", range(40))
def test_optima_and_trials_agree_with_highs(seed):
    rng = np.random.default_rng(seed)
    matrix, rhs, cost, high = random_program(rng, is_degenerate=seed % 2)
    best = least_cost(matrix, rhs, cost, high)
    cutoff = best + 5.123 if seed % 4 < 2 else np.inf
    closings = [*(rng.choice(len(high), 2).tolist() for _ in range(6)), []]
    outcomes = solve_with_trials(matrix[:, len(rhs) :], rhs, cost, high, closings, cutoff)
    for closed, (status, x) in zip([[], *closings], outcomes, strict=True):
        bounds = high.copy()
        bounds[closed] = 0
        expected = least_cost(matrix, rhs, cost, bounds)
        assert status == (OPTIMAL if expected < cutoff else CUT_OFF)
        if status == OPTIMAL:
            assert cost @ x == pytest.approx(expected, abs=1e-6)
            assert np.allclose(matrix @ x, rhs) and np.allclose(x, np.clip(x, 0, bounds))


@pytest.mark.parametrize("seed", range(10))
def test_a_program_without_a_solution_is_named_so(seed):
    rng = np.random.default_rng(seed)
    matrix, rhs, cost, high = random_program(rng, is_degenerate=seed % 2)
    while least_cost(matrix, rhs, cost, high) < np.inf:
        rhs += rng.uniform(-1, 1, len(rhs))
    outcomes = solve_with_trials(matrix[:, len(rhs) :], rhs, cost, high, [], np.inf)
    assert outcomes == [(NO_SOLUTION, None)]

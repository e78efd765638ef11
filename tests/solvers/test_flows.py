import numpy as np
import pytest
from scipy.optimize import linprog

from nsga_core._core.solvers.flows import solve_in_turn


def by_linear_programming(incidence, cost, capacity, supply):
    """Ship as much as possible, and that at the least cost."""
    matrix = np.hstack((incidence, np.diag(np.sign(supply))))
    bounds = [(0, high) for high in (*capacity, *np.abs(supply))]
    prices = np.concatenate((cost, np.full(len(supply), 1e4)))
    best = linprog(prices, A_eq=matrix, b_eq=supply, bounds=bounds).x
    left = best[len(cost) :]
    return best[: len(cost)] @ cost, max(left[supply > 0].sum(), left[supply < 0].sum())


@pytest.mark.parametrize("seed", range(30))
def test_restarts_agree_with_linear_programming(seed):
    rng = np.random.default_rng(seed)
    nodes, arcs = int(rng.integers(2, 14)), int(rng.integers(1, 70))
    ends = np.array([rng.choice(nodes, 2, replace=False) for _ in range(arcs)])
    incidence = np.zeros((nodes, arcs))
    incidence[ends[:, 0], range(arcs)], incidence[ends[:, 1], range(arcs)] = 1, -1
    digits = [0, 1, 12][seed % 3]  # integers make ties, and tenths make rounding error

    def draw(balanced):
        capacity = rng.choice([0, 1, np.inf], arcs, p=[0.2, 0.5, 0.3]) * rng.uniform(1, 6, arcs)
        cost = rng.uniform(np.where(capacity < np.inf, -3, 4 * nodes), 50 + 4 * nodes)
        supply = (rng.uniform(-5, 5, nodes) * (rng.random(nodes) < 0.7)).round(digits)
        supply[0] -= balanced * supply.sum()
        return cost.round(digits), capacity.round(digits), supply

    problems = [draw(turn % 2) for turn in range(4)]
    problems.append((problems[-1][0] + rng.random(arcs), *problems[-1][1:]))
    answers = solve_in_turn(nodes, ends.tolist(), problems)
    for (cost, capacity, supply), (flow, price, total, unmet) in zip(
        problems, answers, strict=True
    ):
        expected = by_linear_programming(incidence, cost, capacity, supply)
        assert (total, unmet) == pytest.approx(expected, abs=1e-6)
        assert ((flow >= 0) & (flow <= capacity)).all()
        assert (np.abs(incidence @ flow) <= np.abs(supply) + 1e-9).all()
        reduced = cost + price[ends[:, 0]] - price[ends[:, 1]]
        assert (reduced[flow < capacity] > -1e-7).all()
        assert (reduced[flow > 0] < 1e-7).all()


def test_a_solve_that_stops_short_says_so():
    ends, supply = [(0, 1), (1, 2), (2, 0)], np.array([1.0, 0, -1])
    with pytest.raises(ArithmeticError, match="unbounded"):
        solve_in_turn(3, ends, [(-np.ones(3), np.full(3, np.inf), supply)])
    with pytest.raises(ArithmeticError, match="iteration limit"):
        solve_in_turn(3, ends, [(np.ones(3), np.full(3, 2.0), supply)], pivot_limit=1)

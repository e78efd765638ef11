"""Small problems whose fronts are known."""

import numpy as np

import nsga_core as nc


def zdt1(X):
    g = 1 + 9 * X[:, 1:].mean(axis=1)
    return np.column_stack((X[:, 0], g * (1 - np.sqrt(X[:, 0] / g))))


def zdt1_problem(size=6, **options):
    return nc.Problem(zdt1, nc.Real(0, 1, size=size), objectives=2, **options)


def zdt1_gap(result):
    """The mean height above the true front, f2 = 1 - sqrt(f1)."""
    return (result.F[:, 1] - 1 + np.sqrt(result.F[:, 0])).mean()


def above_a_line(X):
    """The front is the line x + y = 1."""
    return X, 1 - X.sum(axis=1)


def line_problem(**options):
    return nc.Problem(above_a_line, nc.Real(0, 1, size=2), objectives=2, constraints=1, **options)


def assert_same(one, other):
    for a, b in ((one, other), (one.population, other.population)):
        np.testing.assert_equal((a.X, a.F, a.violation), (b.X, b.F, b.violation))
    for name in ("generations", "evaluations", "failures", "stop_reason", "seed", "history"):
        np.testing.assert_equal(getattr(one, name), getattr(other, name))

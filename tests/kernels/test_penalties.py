import numpy as np
import pytest

import nsga_core as nc


def test_violation_matches_the_definition():
    rng = np.random.default_rng(0)
    G, H = rng.normal(size=(50, 3)), rng.normal(size=(50, 2))
    from_g = [sum(max(g, 0) for g in row) for row in G.tolist()]
    from_h = [sum(max(abs(h) - 0.3, 0) for h in row) for row in H.tolist()]
    assert nc.constraint_violation(G) == pytest.approx(from_g)
    assert nc.constraint_violation(None, H, tolerance=0.3) == pytest.approx(from_h)
    assert nc.constraint_violation(G, H, tolerance=0.3) == pytest.approx(np.add(from_g, from_h))
    assert nc.constraint_violation(np.empty((2, 0))).tolist() == [0, 0]


def test_a_penalty_makes_every_objective_worse():
    F = [[1, 2], [3, 4], [5, 6]]
    penalised = nc.penalize(F, [0, 2, -1], [10, 100], maximize=[False, True])
    assert penalised.tolist() == [[1, 2], [23, -196], [5, 6]]


def test_infinities_never_make_nan():
    penalised = nc.penalize([[-np.inf, 1, 1], [1, 1, 1]], [np.inf, 0], [1, 0, np.inf])
    assert penalised.tolist() == [[np.inf, 1, np.inf], [1, 1, 1]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nc.constraint_violation([1, 2]), "G must be 2-D"),
        (lambda: nc.constraint_violation([[1]], [[1], [2]]), "G has 1 rows, but H has 2"),
        (lambda: nc.constraint_violation([[1]], [[np.nan]]), "H holds NaN at row 0, column 0"),
        (lambda: nc.constraint_violation(None), "give G or H"),
        (lambda: nc.penalize([[1]], [1], -1), "weight at position 0: -1.0 is negative"),
        (lambda: nc.penalize([[1]], [1, 2], 1), "violation must have shape"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(nc.InputError, match=message):
        call()

"""An optimum on a bound is reached exactly, and a function need not be defined on one."""

import math

import numpy as np
import pytest

import nsga_core as nc

UNIT = nc.Real(0, 1, size=3)
pytestmark = pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning")


def shares(X):
    return X / X.sum(axis=-1, keepdims=True)


def risk_and_loss(W):
    return np.stack((W**2 @ [0.01, 0.04, 0.09], -W @ [0.03, 0.07, 0.12]), axis=-1)


def portfolio(X):
    return risk_and_loss(shares(X))


def test_a_fixed_charge_is_avoided_and_a_constraint_on_a_bound_is_met():
    def function(X):
        return 100 * (X[:, 1:] > 0).sum(axis=1) + X[:, 1:].sum(axis=1), 1 - X[:, 0]

    result = nc.optimize(nc.Problem(function, UNIT, objectives=1, constraints=1), seed=1)
    assert result.feasible.all() and result.X.tolist() == [[1, 0, 0]]


@pytest.mark.parametrize("errors", ["ignore", "raise"])
@pytest.mark.parametrize("options", [{}, {"cache": True, "record": True}])
def test_a_function_without_a_value_on_a_bound_finishes(errors, options):
    met = []

    def function(X):
        met.append((X.sum(axis=1) == 0).any())
        return portfolio(X)

    for seed in range(3):
        with np.errstate(invalid=errors):
            result = nc.optimize(nc.Problem(function, UNIT, objectives=2), seed=seed, **options)
        assert np.allclose(result.F, portfolio(result.X)) and result.F.min() == -0.12
        assert result.record is None or np.allclose(result.record.F, portfolio(result.record.X))
    assert any(met)


def test_a_barrier_on_both_bounds_is_approached():
    def barrier(x):
        return math.log(x[0] - 5) + math.log(6 - x[1])

    problem = nc.Problem(barrier, nc.Real(5, 6, size=2), objectives=1, batch=False)
    assert nc.optimize(problem, generations=50, seed=1).X[0] == pytest.approx([5, 6], abs=1e-14)


def test_a_repair_and_ask_and_tell_may_be_undefined_too():
    corner = {"initial": np.zeros((1, 3)), "generations": 1, "seed": 1}
    repaired = nc.optimize(nc.Problem(risk_and_loss, UNIT, objectives=2, repair=shares), **corner)
    assert np.allclose(repaired.population.X.sum(axis=1), 1)
    run = nc.Optimizer(nc.Problem(None, UNIT, objectives=2), **corner)
    while not run.done:
        run.tell(portfolio(run.ask()))
    assert run.result().failures == 1 and np.isfinite(run.result().F).all()


@pytest.mark.parametrize(("error", "calls"), [(OSError, 1), (ValueError, 2)])
def test_a_failure_that_is_not_the_bounds_doing_still_ends_the_run(error, calls):
    seen = []

    def function(x):
        seen.append(x)
        raise error("no licence")

    with pytest.raises(nc.EvaluationError, match="no licence"):
        nc.optimize(nc.Problem(function, UNIT, objectives=2, batch=False), initial=np.ones((1, 3)))
    assert len(seen) == calls

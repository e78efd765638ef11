import pytest

import nsga_core as nc
from nsga_core.exact import parts
from nsga_core.models.closed_loop.generator import SIZES
from tests.exact.knapsacks import solve_here


@pytest.mark.parametrize("seed", range(4))
def test_periods_solved_apart_give_the_same_extremes(seed, monkeypatch):
    tiny = dict.fromkeys(SIZES, 2)
    instance = nc.models.generate("closed-loop", seed=seed, **tiny)
    options = {"method": "weighted-sum", "weights": [1, 1, 1]}
    apart = solve_here(instance, **options)
    monkeypatch.setattr(parts, "_split", lambda _: [])
    assert pytest.approx(solve_here(instance, **options).F, rel=1e-5) == apart.F
    assert apart.proven.all()

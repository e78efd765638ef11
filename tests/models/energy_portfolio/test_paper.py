"""The paper's instances and method, and the generator."""

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.models import generate
from tests.models.energy_portfolio.instances import worked_instance


def test_the_paper_sizes_and_figures():
    instances = [generate("energy-portfolio", paper=size) for size in (1, 2, 3)]
    assert [each.capacity.shape for each in instances] == [(4, 3, 5), (4, 3, 10), (4, 3, 25)]
    data = instances[2]
    assert data.demand[:, -1].tolist() == [277_082, 278_915, 5276]
    assert data.plant_cost[:, 2, 7].tolist() == [8724e6, 5872e6, 8366e6, 4426e6]


def test_the_extremes_of_the_smallest_size():
    result = nc.optimize(generate("energy-portfolio", paper=1), generations=5, seed=1)
    npv, emissions, jobs, cost = result.F.T
    # Sales of 5.6 million a year cannot pay for plants of 4.4 billion and more.
    assert npv.max() == pytest.approx(-21_927_169_066)
    # All 127,530 of hydro, then photovoltaic. In the first year an area has one plant of 200,000
    # at most, so geothermal fills in for the two large ones.
    first = 127_530 * 25 + 405_276 * 41 + (561_273 - 127_530 - 405_276) * 90
    later = 127_530 * 25 + (561_273 - 127_530) * 41
    assert emissions.min() == pytest.approx(first + 4 * later)
    # Every resource is used up, but three geothermal plants make only 600,000 in the first year.
    others = 127_530 * 0.27549 + 499_500 * 1.466 + 15_000 * 0.4
    assert jobs.max() == pytest.approx(5 * others + (600_000 + 4 * 1_040_000) * 0.27549)
    assert cost.min() == pytest.approx((1.04**2 - 1) * 0.75)


def test_the_preset_has_the_papers_settings():
    data = generate("energy-portfolio", paper=1)
    result = nc.optimize(data, preset="paper", seed=1)
    # Each generation has round(0.75 * 100 / 2) * 2 children by crossover and 25 by mutation.
    assert (result.generations, result.evaluations) == (20, 100 + 20 * (76 + 25))
    assert {name: x.shape[1] for name, x in result.X.items()} == {"generation": 60, "money": 180}
    assert all(data.check(result.plan(row)).ok for row in range(0, len(result.F), 10))


def test_the_chromosome_of_table_2():
    data = generate("energy-portfolio", paper=1)
    table = np.array([[192_220, 111_570, 0], [159_410, 0, 0], [0, 0, 0], [10_710, 0, 4400]])
    shares = table / [277_082, 278_915, 200_000]
    genome = np.append(np.repeat(shares, 5), np.ones(180))
    plan = data._task(None, "paper").plan(genome)
    first = {(r.source, r.area): r.energy for r in plan.generation if r.period == "1"}
    # The table overdraws hydro and wind, which are scaled down, and leaves two areas short.
    wind = 15_000 / (10_710 + 4400)
    assert first == pytest.approx(
        {
            ("geothermal", "urban"): 192_220,
            ("hydro", "urban"): 127_530,
            ("wind", "urban"): 10_710 * wind,
            ("geothermal", "rural"): 200_000,
            ("photovoltaic", "rural"): 78_915,
            ("wind", "remote"): 4400 * wind,
            ("geothermal", "remote"): 5276 - 4400 * wind,
        }
    )
    assert data.check(plan).ok


def test_a_row_flip_reverses_the_sources_of_both_arrays():
    algorithm = nc.NSGA2(pop_size=1, crossover_rate=0, mutation_rate=1)
    run = nc.Optimizer(worked_instance(), algorithm, preset="paper", generations=1, seed=1)
    first = run.ask()
    run.step()
    mutant = run.ask()
    for name in ("generation", "money"):
        assert np.array_equal(mutant[name].reshape(2, -1), first[name].reshape(2, -1)[::-1])


@pytest.mark.parametrize("sizes", [(1, 1, 1), (1, 3, 60), (2, 20, 3), (11, 2, 8), (4, 3, 10)])
@pytest.mark.parametrize("seed", range(2))
def test_generated_instances_have_a_plan_that_pays(sizes, seed):
    named = dict(zip(("sources", "areas", "periods"), sizes, strict=True))
    data = generate("energy-portfolio", seed=seed, **named)
    result = nc.optimize(data, objectives=["npv"], evaluations=2, seed=1)
    assert data.check(result.plan(0)).ok
    assert result.F[0, 0] > 0


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ({"areas": 0}, "areas must be at least 1"),
        ({"periods": 201}, "periods must be between 1 and 200"),
        ({"sources": 1000, "areas": 1000}, "10,000,000 possible plants"),
    ],
)
def test_impossible_sizes(sizes, message):
    with pytest.raises(nc.InputError, match=message):
        generate("energy-portfolio", **sizes)

"""Random instances of any size."""

from typing import Any

import numpy as np

from nsga_core._errors import require_count
from nsga_core.models.base.schema import numbered
from nsga_core.models.energy_portfolio.data import require_size

SIZES = {"sources": 4, "areas": 3, "periods": 10}
MAX_PERIODS = 200

# For each MWh a year of capacity: construction and yearly operation. For each MWh generated: cost,
# kg of CO2 and job-years. Last, efficiency.
_TECHNOLOGIES = {
    "hydro": (620, 9, 2, 24, 0.00027, 0.85),
    "solar": (520, 9, 1, 45, 0.00087, 0.20),
    "wind": (450, 13, 1, 12, 0.00017, 0.40),
    "biomass": (480, 18, 32, 230, 0.00060, 0.30),
    "geothermal": (640, 17, 3, 38, 0.00025, 0.13),
    "offshore wind": (800, 22, 1, 11, 0.00035, 0.45),
    "biogas": (400, 20, 38, 180, 0.00072, 0.38),
    "solar thermal": (950, 18, 3, 27, 0.00040, 0.25),
}


def random_data(rng: np.random.Generator, sources: int, areas: int, periods: int) -> dict[str, Any]:
    require_count("sources", sources, 1)
    require_count("areas", areas, 1)
    require_count("periods", periods, 1, MAX_PERIODS)
    require_size(sources, areas, periods)
    kinds = np.arange(sources) % len(_TECHNOLOGIES)
    table = np.array(list(_TECHNOLOGIES.values()))[kinds] * rng.uniform(0.9, 1.1, (sources, 6))
    building, operating, generating, emissions, jobs, efficiency = table.T
    years = np.arange(periods)

    growth = 1 + rng.uniform(0.005, 0.035, (areas, 1)) * years
    demand = (rng.uniform(100_000, 600_000, (areas, 1)) * growth).round(-2)
    # One plant of each source meets the first demand, and later ones more than keep up.
    size = rng.uniform(0.3, 0.8, (sources, areas))
    size *= np.maximum(1.1 / size.sum(axis=0), 1)
    capacity = (size * demand[:, 0]).round(-2)
    quality = rng.uniform(0.8, 1.2, (sources, areas))
    efficiency = (efficiency[:, None] * quality).clip(max=0.95).round(3)
    learning = 1 / (1 + rng.uniform(0, 0.02, (sources, 1, 1)) * years)
    plant_cost = ((building[:, None] * capacity / quality)[:, :, None] * learning).round(-3)

    # Each source has enough for its share of the last demand, in proportion to plant sizes.
    shares = capacity / capacity.sum(axis=0)
    need = (shares * demand[:, -1] / efficiency).sum(axis=1)
    availability = np.ceil(need * rng.uniform(1.2, 2.4, sources))

    # Debt is limited and stock is not, so any plants can be paid for.
    first_outlay = building.mean() * demand[:, 0].sum()
    debt = first_outlay * np.where(years == 0, 0.5, 0.06) * rng.uniform(0.7, 1.3, (2, periods))
    market = rng.uniform(-0.01, 0.01, periods)
    # A short horizon needs a high price for its plants to pay.
    annuity = np.full(periods, 1 / 1.07).cumprod().sum()
    price = 1.5 * building.mean() / annuity + operating.mean() + generating.mean()

    labels, rounds = list(_TECHNOLOGIES), np.arange(sources) // len(_TECHNOLOGIES)
    return {
        "sources": tuple(
            labels[kind] + (f" {turn + 1}" if turn else "")
            for kind, turn in zip(kinds, rounds, strict=True)
        ),
        "areas": numbered("A", areas),
        "periods": numbered("", periods),
        "plant_cost": plant_cost,
        "capacity": capacity[:, :, None],
        "operating_cost": (operating[:, None] * capacity).round(-2)[:, :, None],
        "generation_cost": generating.round(2)[:, None, None],
        "efficiency": efficiency,
        "availability": availability[:, None],
        "emissions": emissions.round(1),
        "jobs": jobs.round(6),
        "demand": demand,
        "price": (price * rng.uniform(0.9, 1.1, (areas, 1))).round(2),
        "bond_rate": (0.05 + market).round(4),
        "bond_payments": 2,
        "loan_rate": (0.07 + market).round(4),
        "loan_payments": 12,
        "loan_term": 10,
        "max_bonds": debt[0].round(-3),
        "max_loans": debt[1].round(-3),
        "book_value": 20,
        "share_price": (26 * rng.uniform(0.9, 1.1, periods)).round(2),
        "return_on_book_value": 0.14,
        "payout": 0.4,
        "discount_rate": 0.07,
        "reinvestment_rate": 0.05,
        "tax_rate": 0.25,
    }

"""The instances of Manavizadeh et al. 2017, with our values for what it leaves out."""

from typing import Any

import numpy as np

from nsga_core._typing import Floats
from nsga_core.models.base.schema import numbered

PAPER_SIZES = ((4, 3, 5), (4, 3, 10), (4, 3, 25))


def paper_data(periods: int) -> dict[str, Any]:
    def by_source(*values: float, axes: int = 3) -> Floats:
        return np.reshape(values, (-1, *[1] * (axes - 1)))

    tables_3_and_4 = {
        "sources": ("geothermal", "hydro", "photovoltaic", "wind"),
        "areas": ("urban", "rural", "remote"),
        "periods": numbered("", periods),
        "plant_cost": by_source(8724e6, 5872e6, 8366e6, 4426e6),
        "operating_cost": by_source(200e6, 28.26e6, 55.5e6, 79.1e6),
        "generation_cost": by_source(0.03, 0.039, 0.398, 0.02),
        "availability": by_source(8_000_000, 327_000, 555_000, 100_000, axes=2),
        "efficiency": by_source(0.13, 0.39, 0.9, 0.15, axes=2),
        "emissions": (90, 25, 41, 170),
        "jobs": (0.27549, 0.27549, 1.466, 0.4),
        "book_value": 1000,
        "share_price": 1200,
        "demand": [[277_082], [278_915], [5276]],
        "price": [[12], [8], [5]],
    }
    unpublished = {
        "capacity": 200_000,  # just above the largest generation in its tables 2 and 6
        "bond_rate": 0.08,
        "bond_payments": 2,
        "loan_rate": 0.10,
        "loan_payments": 12,
        "loan_term": 5,
        "return_on_book_value": 0.2,
        "payout": 0.4,
        "discount_rate": 0.10,
        "reinvestment_rate": 0.08,
        "tax_rate": 0.25,
    }
    return tables_3_and_4 | unpublished

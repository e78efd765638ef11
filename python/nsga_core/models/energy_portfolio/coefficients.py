"""What one unit of each decision adds to the objectives, for the searches and the MILP.

Arrays go by period, then area, then source or kind of capital. Powers are built by repeated
multiplication, since a library's may round differently from one processor to the next.
"""

from dataclasses import dataclass

import numpy as np

from nsga_core._typing import Floats
from nsga_core.models.energy_portfolio.data import PortfolioData


@dataclass(frozen=True, kw_only=True)
class Coefficients:
    plant_cost: Floats
    capacity: Floats
    plant_npv: Floats
    energy_npv: Floats
    usage: Floats
    demand: Floats
    availability: Floats
    emissions: Floats
    jobs: Floats
    money_npv: Floats
    money_cost: Floats
    money_limit: Floats
    max_raise: float
    sales_npv: float


def coefficients_of(data: PortfolioData) -> Coefficients:
    count, kept = len(data.periods), 1 - data.tax_rate
    discount = _powers(1 / (1 + data.discount_rate), count)
    after_tax = (discount * kept)[:, None, None]
    # Money earns interest in every later period, and what is spent on a plant forgoes it.
    interest = data.reinvestment_rate * np.append(_from_here_on(discount)[1:], 0)

    retention = data.return_on_book_value * (1 - data.payout)
    growth = np.append(_powers(1 + data.reinvestment_rate, count - 1)[::-1], 1)
    dividend = data.return_on_book_value * data.payout * data.book_value
    bond_cost = _effective(data.bond_rate, data.bond_payments) * kept
    loan_cost = _effective(data.loan_rate, data.loan_payments) * kept

    term = int(data.loan_term)
    delay = _powers(1 / (1 + data.discount_rate), term)
    balance = 1 - np.arange(term) / term
    loan_npv = discount * (1 - delay.sum() / term - loan_cost * (balance * delay).sum())
    own_npv = np.zeros(count), retention * growth * discount[-1], loan_npv

    return Coefficients(
        plant_cost=data.plant_cost.T,
        capacity=data.capacity.T,
        plant_npv=-data.plant_cost.T * (after_tax + interest[:, None, None])
        - _from_here_on(data.operating_cost.T * after_tax),
        energy_npv=-data.generation_cost.T * after_tax,
        usage=1 / data.efficiency.T,
        demand=data.demand.T,
        availability=data.availability.T,
        emissions=data.emissions,
        jobs=data.jobs,
        money_npv=np.column_stack(own_npv) + interest[:, None],
        money_cost=np.column_stack((bond_cost, dividend / data.share_price + retention, loan_cost)),
        money_limit=np.column_stack((data.max_bonds, data.max_stock, data.max_loans)),
        max_raise=data.max_raise,
        sales_npv=float((data.price * data.demand * discount).sum() * kept),
    )


def _powers(base: float, count: int) -> Floats:
    """From the first on."""
    return np.full(count, base).cumprod()


def _from_here_on(values: Floats) -> Floats:
    return values[::-1].cumsum(axis=0)[::-1]


def _effective(nominal_rate: Floats, payments: float) -> Floats:
    rate = np.zeros_like(nominal_rate)
    for _ in range(int(payments)):
        rate += (1 + rate) * nominal_rate / payments
    return rate

"""What one unit of each decision adds to the objectives, for the searches and the MILP.

Arrays go by period, then area, then source or kind of capital. Powers are built by repeated
multiplication, since a library's may round differently from one processor to the next.
"""

from dataclasses import dataclass

import numpy as np

from nsga_core._typing import Floats, Indices
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.fleet import without_nulls


@dataclass(frozen=True, kw_only=True)
class Coefficients:
    plant_cost: Floats
    capacity: Floats
    existing: Floats
    lead_time: Indices
    lifetime: Indices
    plant_npv: Floats
    plant_project_npv: Floats
    energy_npv: Floats
    usage: Floats
    demand: Floats
    max_unsold: Floats
    availability: Floats
    emissions: Floats
    jobs: Floats
    money_npv: Floats
    money_cost: Floats
    money_limit: Floats
    is_financed: bool
    max_raise: float
    #: What no decision changes: sales, less the operation of the existing plants.
    fixed_npv: float


def coefficients_of(data: PortfolioData) -> Coefficients:
    count, kept, fleet = len(data.periods), 1 - data.tax_rate, data._fleet
    discount = _powers(1 / (1 + data.discount_rate), count)
    after_tax = discount * kept
    # Money earns interest in every later period, and what is spent on a plant forgoes it.
    interest = data.reinvestment_rate * np.append(discount[:0:-1].cumsum()[::-1], 0)
    own_npv, money_cost, money_limit = _capital(data, discount)

    plant_cost = without_nulls(data.plant_cost)
    operation = fleet.over_service(without_nulls(data.operating_cost) * after_tax)
    running = plant_cost * _residual_shares(data)[:, None] * after_tax[-1] - operation
    stands = np.arange(count) < data.existing_retires[:, None]
    existing_operation = (data.existing_operating_cost[:, None] * stands * after_tax).sum()
    is_capped = np.isfinite(data.max_unsold)

    return Coefficients(
        plant_cost=plant_cost.T,
        capacity=fleet.capacity.T,
        existing=fleet.existing.T,
        lead_time=np.tile(fleet.lead_time, (len(data.areas), 1)),
        lifetime=np.tile(fleet.lifetime, (len(data.areas), 1)),
        plant_npv=(running - plant_cost * (after_tax + interest)).T,
        plant_project_npv=(running - plant_cost * after_tax).T,
        energy_npv=(-without_nulls(data.generation_cost) * after_tax).T,
        usage=1 / without_nulls(data.efficiency, 1).T,
        demand=data.demand.T,
        max_unsold=(data.demand * data.max_unsold if is_capped else data.demand + np.inf).T,
        availability=data.availability.T,
        emissions=data.emissions,
        jobs=data.jobs,
        money_npv=own_npv + interest[:, None],
        money_cost=money_cost,
        money_limit=money_limit,
        is_financed=data._is_financed,
        max_raise=data.max_raise,
        fixed_npv=float((data.price * data.demand * discount).sum() * kept - existing_operation),
    )


def _residual_shares(data: PortfolioData) -> Floats:
    """The share of its cost that a plant is worth at the end, by source and period of building."""
    served = np.arange(len(data.periods), 0, -1) - data.lead_time[:, None]
    lifetime = data.lifetime[:, None]
    return np.where(np.isinf(lifetime), 0, (1 - served / lifetime).clip(0, 1))


def _capital(data: PortfolioData, discount: Floats) -> tuple[Floats, Floats, Floats]:
    """By period and kind: the npv of one unit apart from its interest, its cost, and its limit."""
    count, kept = len(data.periods), 1 - data.tax_rate
    npv, cost = np.zeros((2, count, 3))
    if not data._is_financed:  # then one free kind pays for all, and plans leave it out
        return npv, cost, np.tile([np.inf, 0, 0], (count, 1))
    if data.bond_rate is not None:
        cost[:, 0] = _effective(data.bond_rate, data.bond_payments) * kept
    earnings = data.return_on_book_value or 0
    retention = earnings * (1 - data.payout)
    growth = np.append(_powers(1 + data.reinvestment_rate, count - 1)[::-1], 1)
    npv[:, 1] = retention * growth * discount[-1]
    if data.share_price is not None and data.book_value is not None:
        valued = (data.share_price > 0) & (data.book_value > 0)
        dividend = earnings * data.payout * data.book_value[valued]
        cost[valued, 1] = dividend / data.share_price[valued] + retention
    if data.loan_rate is not None:
        cost[:, 2] = _effective(data.loan_rate, data.loan_payments) * kept
    if data.loan_term is not None:
        term = int(data.loan_term)
        delay = _powers(1 / (1 + data.discount_rate), term)
        balance = 1 - np.arange(term) / term
        npv[:, 2] = discount * (1 - delay.sum() / term - cost[:, 2] * (balance * delay).sum())
    return npv, cost, np.column_stack((data.max_bonds, data.max_stock, data.max_loans))


def _powers(base: float, count: int) -> Floats:
    """From the first on."""
    return np.full(count, base).cumprod()


def _effective(nominal_rate: Floats, payments: float) -> Floats:
    rate = np.zeros_like(nominal_rate)
    for _ in range(int(payments)):
        rate += (1 + rate) * nominal_rate / payments
    return rate

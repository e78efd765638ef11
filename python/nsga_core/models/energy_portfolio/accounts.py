"""A plan's cash flow and cost of capital, in plain Python, entry by entry."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from nsga_core._typing import Floats
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.plan import Generation, Plant, PortfolioPlan

#: What makes up the project's own cash flow, and then all of it. Income is positive.
PROJECT_ITEMS = ("sales", "construction", "operation", "generation", "residual_value", "tax")
ITEMS = (
    *PROJECT_ITEMS,
    *("loans_received", "instalments", "loan_interest", "surplus_interest", "retained_earnings"),
)


def stated(values: Floats, *place: int) -> float:
    """A null counts as 0, so that a plan that builds what does not exist still has objectives."""
    value: float = values.item(place)
    return 0.0 if value == math.inf else value


def service(data: PortfolioData, source: int, built: int) -> range:
    """The periods of the horizon in which a new plant can generate."""
    first = built + int(data.lead_time[source])
    return range(first, int(min(first + data.lifetime[source], len(data.periods))))


def existing_plants(data: PortfolioData) -> Iterator[tuple[int, int, int, range]]:
    """The number, source, area and periods of service of each."""
    for plant, retires in enumerate(data.existing_retires.tolist()):
        source, area = int(data.existing_source[plant]), int(data.existing_area[plant])
        yield plant, source, area, range(int(min(retires, len(data.periods))))


def place_of(data: PortfolioData, record: Plant | Generation) -> tuple[int, int, int]:
    at = data._positions
    return at["sources"][record.source], at["areas"][record.area], at["periods"][record.period]


def capital_costs(data: PortfolioData, period: int) -> tuple[float, float, float]:
    """Of bonds, stock and loans that are raised in a period. A kind without terms costs 0."""

    def after_tax(nominal_rates: Floats | None, payments: float) -> float:
        rate = 0 if nominal_rates is None else nominal_rates[period]
        return float((1 + rate / payments) ** payments - 1) * (1 - data.tax_rate)

    stock_cost = 0.0
    if data.book_value is not None and data.share_price is not None:
        book_value, share_price = data.book_value.item(period), data.share_price.item(period)
        earnings = (data.return_on_book_value or 0) * book_value
        dividend = data.payout * earnings
        if book_value and share_price:
            stock_cost = dividend / share_price + (earnings - dividend) / book_value
    return (
        after_tax(data.bond_rate, data.bond_payments),
        stock_cost,
        after_tax(data.loan_rate, data.loan_payments),
    )


class Accounts:
    """The sums of one plan. Periods count from 0."""

    def __init__(self, data: PortfolioData, plan: PortfolioPlan) -> None:
        self._data = data
        count = len(data.periods)
        self.energy: dict[tuple[int, int, int], float] = defaultdict(float)
        for record in plan.generation:
            self.energy[place_of(data, record)] += record.energy
        self.plants = [place_of(data, plant) for plant in plan.plants]
        #: By period: the bonds, stock and loans.
        self.capital = [[0.0, 0.0, 0.0] for _ in range(count)]
        #: By area and period.
        self.raised = [[0.0] * count for _ in data.areas]
        self.spent = [[0.0] * count for _ in data.areas]
        for plant, (source, area, period) in zip(plan.plants, self.plants, strict=True):
            for kind, amount in enumerate((plant.bonds, plant.stock, plant.loans)):
                self.capital[period][kind] += amount
                self.raised[area][period] += amount
            self.spent[area][period] += stated(data.plant_cost, source, area, period)

    def installed(self) -> dict[tuple[int, int, int], float]:
        """The capacity in service, by source, area and period."""
        data = self._data
        installed: dict[tuple[int, int, int], float] = defaultdict(float)
        for plant, source, area, periods in existing_plants(data):
            for period in periods:
                installed[source, area, period] += data.existing_capacity.item(plant)
        for source, area, built in self.plants:
            capacity = stated(data.capacity, source, area, built)
            for period in service(data, source, built):
                installed[source, area, period] += capacity
        return installed

    def supplied(self) -> dict[tuple[int, int], float]:
        """The generation, by area and period."""
        supplied: dict[tuple[int, int], float] = defaultdict(float)
        for (_, area, period), energy in self.energy.items():
            supplied[area, period] += energy
        return supplied

    def financing(self) -> Iterator[tuple[int, int, float, float]]:
        """The period, kind, amount and cost of each sum that is raised."""
        for period, amounts in enumerate(self.capital):
            for kind, cost in enumerate(capital_costs(self._data, period) if any(amounts) else ()):
                if amounts[kind]:
                    yield period, kind, amounts[kind], cost

    def cost_of_capital(self) -> float:
        total = sum(map(sum, self.capital))
        return sum(amount * cost for *_, amount, cost in self.financing()) / total if total else 0.0

    @cached_property
    def cash_flow(self) -> list[dict[str, float]]:
        """The items of each period, up to the last instalment if that comes after the horizon."""
        data, count = self._data, len(self._data.periods)
        term = int(data.loan_term or 0)
        ends = [period + 1 + term for period, amounts in enumerate(self.capital) if amounts[2]]
        flow = [dict.fromkeys(ITEMS, 0.0) for _ in range(max([count, *ends]))]
        self._enter_business(flow)
        if data._is_financed:
            self._enter_loans(flow, term)
            self._enter_reinvestment(flow)
        return flow

    def present_value(self, amount: float, period: int) -> float:
        """Cash falls at the end of its period."""
        return amount * (1 + self._data.discount_rate) ** -(period + 1)

    def present_values(self, items: tuple[str, ...]) -> list[float]:
        """Of these items together, in each period."""
        return [
            self.present_value(sum(row[item] for item in items), period)
            for period, row in enumerate(self.cash_flow)
        ]

    def _enter_business(self, flow: list[dict[str, float]]) -> None:
        data = self._data
        for demands, prices in zip(data.demand.tolist(), data.price.tolist(), strict=True):
            for items, demand, price in zip(flow, demands, prices, strict=False):
                items["sales"] += price * demand
        for plant, _, _, periods in existing_plants(data):
            for period in periods:
                flow[period]["operation"] -= data.existing_operating_cost.item(plant)
        for source, area, built in self.plants:
            cost, periods = (
                stated(data.plant_cost, source, area, built),
                service(data, source, built),
            )
            flow[built]["construction"] -= cost
            for period in periods:
                flow[period]["operation"] -= stated(data.operating_cost, source, area, period)
            if (lifetime := data.lifetime.item(source)) < math.inf:
                remaining = (lifetime - len(periods)) / lifetime
                flow[len(data.periods) - 1]["residual_value"] += cost * remaining
        for place, energy in self.energy.items():
            flow[place[2]]["generation"] -= energy * stated(data.generation_cost, *place)
        for items in flow:
            items["tax"] -= data.tax_rate * sum(items.values())

    def _enter_reinvestment(self, flow: list[dict[str, float]]) -> None:
        data, count, surplus = self._data, len(self._data.periods), 0.0
        for period in range(count):
            flow[period]["surplus_interest"] = data.reinvestment_rate * surplus
            for raised, spent in zip(self.raised, self.spent, strict=True):
                surplus += raised[period] - spent[period]
            earnings = self.capital[period][1] * (data.return_on_book_value or 0)
            growth = (1 + data.reinvestment_rate) ** (count - 1 - period)
            flow[count - 1]["retained_earnings"] += (earnings - data.payout * earnings) * growth

    def _enter_loans(self, flow: list[dict[str, float]], term: int) -> None:
        for period, kind, loan, cost in self.financing():
            if kind == 2 and term:
                flow[period]["loans_received"] += loan
                balance = loan
                for items in flow[period + 1 : period + 1 + term]:
                    items["loan_interest"] -= balance * cost  # which is after tax
                    items["instalments"] -= loan / term
                    balance -= loan / term

"""A plan's cash flow and cost of capital, in plain Python, entry by entry."""

from collections import defaultdict
from collections.abc import Iterator

from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.plan import Generation, Plant, PortfolioPlan

#: What makes up the cash flow. Income is positive.
ITEMS = (
    *("sales", "construction", "operation", "generation", "tax"),
    *("loans_received", "instalments", "loan_interest", "surplus_interest", "retained_earnings"),
)


def place_of(data: PortfolioData, record: Plant | Generation) -> tuple[int, int, int]:
    at = data._positions
    return at["sources"][record.source], at["areas"][record.area], at["periods"][record.period]


def capital_costs(data: PortfolioData, period: int) -> tuple[float, float, float]:
    """Of bonds, stock and loans that are raised in a period."""

    def after_tax(nominal_rate: float, payments: float) -> float:
        return float((1 + nominal_rate / payments) ** payments - 1) * (1 - data.tax_rate)

    book_value = float(data.book_value[period])
    earnings = data.return_on_book_value * book_value
    dividend = data.payout * earnings
    return (
        after_tax(data.bond_rate[period], data.bond_payments),
        dividend / float(data.share_price[period]) + (earnings - dividend) / book_value,
        after_tax(data.loan_rate[period], data.loan_payments),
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
            self.spent[area][period] += float(data.plant_cost[source, area, period])

    def financing(self) -> Iterator[tuple[int, int, float, float]]:
        """The period, kind, amount and cost of each sum that is raised."""
        for period, amounts in enumerate(self.capital):
            for kind, cost in enumerate(capital_costs(self._data, period) if any(amounts) else ()):
                if amounts[kind]:
                    yield period, kind, amounts[kind], cost

    def cost_of_capital(self) -> float:
        total = sum(map(sum, self.capital))
        return sum(amount * cost for *_, amount, cost in self.financing()) / total if total else 0.0

    def cash_flow(self) -> list[dict[str, float]]:
        """The items of each period, up to the last instalment if that comes after the horizon."""
        data, count = self._data, len(self._data.periods)
        ends = [period + 1 + int(data.loan_term) for period, c in enumerate(self.capital) if c[2]]
        flow = [dict.fromkeys(ITEMS, 0.0) for _ in range(max([count, *ends]))]
        self._enter_business(flow)
        self._enter_loans(flow)
        surplus = 0.0
        for period in range(count):
            flow[period]["surplus_interest"] = data.reinvestment_rate * surplus
            for raised, spent in zip(self.raised, self.spent, strict=True):
                surplus += raised[period] - spent[period]
            book_value = float(data.book_value[period])
            earnings = data.return_on_book_value * book_value
            retained = self.capital[period][1] / book_value * (earnings - data.payout * earnings)
            growth = (1 + data.reinvestment_rate) ** (count - 1 - period)
            flow[count - 1]["retained_earnings"] += retained * growth
        return flow

    def present_value(self, amount: float, period: int) -> float:
        """Cash falls at the end of its period."""
        return amount * (1 + self._data.discount_rate) ** -(period + 1)

    def _enter_business(self, flow: list[dict[str, float]]) -> None:
        data = self._data
        for demands, prices in zip(data.demand.tolist(), data.price.tolist(), strict=True):
            for items, demand, price in zip(flow, demands, prices, strict=False):
                items["sales"] += price * demand
        for source, area, built in self.plants:
            flow[built]["construction"] -= float(data.plant_cost[source, area, built])
            for period, cost in enumerate(
                data.operating_cost[source, area, built:].tolist(), built
            ):
                flow[period]["operation"] -= cost
        for place, energy in self.energy.items():
            flow[place[2]]["generation"] -= energy * data.generation_cost.item(place)
        for items in flow:
            items["tax"] -= data.tax_rate * sum(items.values())

    def _enter_loans(self, flow: list[dict[str, float]]) -> None:
        term = int(self._data.loan_term)
        for period, kind, loan, cost in self.financing():
            if kind == 2:
                flow[period]["loans_received"] += loan
                balance = loan
                for items in flow[period + 1 : period + 1 + term]:
                    items["loan_interest"] -= balance * cost  # which is after tax
                    items["instalments"] -= loan / term
                    balance -= loan / term

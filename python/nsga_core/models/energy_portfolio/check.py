"""Recompute a plan's objectives and constraints, with no code of the searches or the MILP."""

import math
from collections import Counter, defaultdict

from nsga_core.models.base.report import Report
from nsga_core.models.energy_portfolio.accounts import (
    ITEMS,
    PROJECT_ITEMS,
    Accounts,
    service,
    stated,
)
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.plan import KINDS, PortfolioPlan


def check_plan(data: PortfolioData, plan: PortfolioPlan, report: Report) -> None:
    accounts = Accounts(data, plan)
    _check_plants(data, accounts, report)
    _check_generation(data, accounts, report)
    if data._is_financed:
        _check_money(data, plan, accounts, report)
    elif any(map(any, accounts.capital)):
        report.fail("the plan raises money, but the instance has no terms for any capital")
    values = {
        "npv": sum(accounts.present_values(ITEMS)),
        "emissions": _weighted_energy(accounts, data.emissions.tolist()),
        "jobs": _weighted_energy(accounts, data.jobs.tolist()),
        "cost_of_capital": accounts.cost_of_capital(),
        "project_npv": sum(accounts.present_values(PROJECT_ITEMS)),
    }
    report.objectives = {name: values[name] for name in data.objectives}


def _weighted_energy(accounts: Accounts, factors: list[float]) -> float:
    return sum((energy * factors[place[0]] for place, energy in accounts.energy.items()), 0.0)


def _plant(data: PortfolioData, source: int, area: int, period: int) -> str:
    return (
        f"period {data.periods[period]!r}: the {data.sources[source]!r} plant "
        f"in {data.areas[area]!r}"
    )


def _check_plants(data: PortfolioData, accounts: Accounts, report: Report) -> None:
    for place, count in Counter(accounts.plants).items():
        if count > 1:
            report.fail(f"{_plant(data, *place)} is built {count} times, but may be only once")
        if obstacle := _obstacle(data, *place):
            report.fail(f"{_plant(data, *place)} cannot be built, since {obstacle}")


def _obstacle(data: PortfolioData, source: int, area: int, period: int) -> str | None:
    for name, values in (("plant_cost", data.plant_cost), ("capacity", data.capacity)):
        if values[source, area, period] == math.inf:
            return f"its {name} is null"
    if data.capacity[source, area, period] == 0:
        return "its capacity is 0"
    return None if service(data, source, period) else "its lead_time ends after the last period"


def _check_generation(data: PortfolioData, accounts: Accounts, report: Report) -> None:
    installed, supplied = accounts.installed(), accounts.supplied()
    used: dict[tuple[int, int], float] = defaultdict(float)
    for (source, area, period), energy in accounts.energy.items():
        used[source, period] += energy / float(data.efficiency[source, area])
        report.at_most(
            f"period {data.periods[period]!r}: generation from {data.sources[source]!r} "
            f"in {data.areas[area]!r}",
            energy,
            installed[source, area, period],
        )
    for period, label in enumerate(data.periods):
        for area, name in enumerate(data.areas):
            what, demand = (
                f"period {label!r}: generation in {name!r}",
                data.demand.item(area, period),
            )
            report.at_least(what, supplied[area, period], demand)
            if data.max_unsold < math.inf:
                most = demand * (1 + data.max_unsold)
                report.at_most(f"{what}, which max_unsold caps,", supplied[area, period], most)
        for source, name in enumerate(data.sources):
            what = f"period {label!r}: the use of {name!r}"
            report.at_most(what, used[source, period], float(data.availability[source, period]))


def _check_money(
    data: PortfolioData, plan: PortfolioPlan, accounts: Accounts, report: Report
) -> None:
    for plant, place in zip(plan.plants, accounts.plants, strict=True):
        report.at_most(
            f"{_plant(data, *place)}: the money raised",
            plant.bonds + plant.stock + plant.loans,
            data.max_raise * stated(data.plant_cost, *place),
        )
    limits = data.max_bonds, data.max_stock, data.max_loans
    for period, label in enumerate(data.periods):
        for kind, amount, limit in zip(KINDS, accounts.capital[period], limits, strict=True):
            report.at_most(f"period {label!r}: the money from {kind}", amount, float(limit[period]))
    for area, name in enumerate(data.areas):
        raised = spent = 0.0
        for period, label in enumerate(data.periods):
            raised += accounts.raised[area][period]
            spent += accounts.spent[area][period]
            report.at_least(f"period {label!r}: the money raised so far in {name!r}", raised, spent)

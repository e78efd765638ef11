"""The tables that follow from a plan: its plants, mixes, cash flow and costs."""

from collections import defaultdict
from typing import Any

from nsga_core.models.base.plan import Tables
from nsga_core.models.energy_portfolio.accounts import ITEMS, Accounts
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.plan import KINDS, PortfolioPlan


def plan_details(data: PortfolioData, plan: PortfolioPlan) -> Tables:
    accounts = Accounts(data, plan)
    flow = accounts.cash_flow()
    factors = [accounts.present_value(1, period) for period in range(len(flow))]
    late = range(1, len(flow) - len(data.periods) + 1)
    labels = [*data.periods, *(f"{data.periods[-1]} + {count}" for count in late)]
    return {
        "costs": [
            {
                "kind": item,
                "amount": 0 - sum(row[item] * f for row, f in zip(flow, factors, strict=True)),
            }
            for item in ITEMS
        ],
        "construction": [
            {
                "period": data.periods[period],
                "area": data.areas[area],
                "source": data.sources[source],
                "capacity": data.capacity.item(source, area, period),
                "cost": data.plant_cost.item(source, area, period),
            }
            for source, area, period in accounts.plants
        ],
        "generation_mix": _generation_mix(data, accounts),
        "financing_mix": [
            {
                "period": data.periods[period],
                "kind": KINDS[kind],
                "amount": amount,
                "share": amount / sum(accounts.capital[period]),
                "cost_of_capital": cost,
            }
            for period, kind, amount, cost in accounts.financing()
        ],
        "cash_flow": [
            {"period": label, **row, "net": (net := sum(row.values())), "present_value": net * f}
            for label, row, f in zip(labels, flow, factors, strict=True)
        ],
    }


def _generation_mix(data: PortfolioData, accounts: Accounts) -> list[dict[str, Any]]:
    by_source: dict[tuple[int, int], float] = defaultdict(float)
    totals = [0.0] * len(data.periods)
    for (source, _, period), energy in accounts.energy.items():
        by_source[period, source] += energy
        totals[period] += energy
    return [
        {
            "period": data.periods[period],
            "source": data.sources[source],
            "energy": energy,
            "share": energy / totals[period],
        }
        for (period, source), energy in sorted(by_source.items())
        if energy
    ]


def plan_outline(plan: PortfolioPlan) -> dict[str, str]:
    energy: dict[str, float] = defaultdict(float)
    for record in plan.generation:
        energy[record.source] += record.energy
    money = {kind: sum(getattr(plant, kind) for plant in plan.plants) for kind in KINDS}
    return {
        "plants": str(len(plan.plants)),
        "main source": _largest(energy),
        "main capital": _largest(money),
    }


def _largest(amounts: dict[str, float]) -> str:
    total = sum(amounts.values())
    if not total:
        return "none"
    name = max(amounts, key=amounts.__getitem__)
    return f"{name} {amounts[name] / total:.0%}"

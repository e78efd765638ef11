"""The tables that follow from a plan: its plants, mixes, cash flow, costs and what is unused."""

from collections import defaultdict
from typing import Any

from nsga_core._errors import note
from nsga_core.models.base.plan import Tables
from nsga_core.models.energy_portfolio.accounts import (
    ITEMS,
    PROJECT_ITEMS,
    Accounts,
    service,
    stated,
)
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.plan import KINDS, PortfolioPlan
from nsga_core.models.energy_portfolio.unused import LARGE_SHARE, Unused, is_large


def plan_details(data: PortfolioData, plan: PortfolioPlan) -> Tables:
    accounts = Accounts(data, plan)
    flow, unused = accounts.cash_flow, Unused(data, accounts)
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
        "construction": [_plant(data, *place) for place in accounts.plants],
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
            {
                "period": label,
                **row,
                "net": (net := sum(row.values())),
                "present_value": net * f,
                "project_net": sum(row[item] for item in PROJECT_ITEMS),
            }
            for label, row, f in zip(labels, flow, factors, strict=True)
        ],
        "unsold_energy": [
            {
                "period": data.periods[period],
                "area": data.areas[area],
                "demand": data.demand.item(area, period),
                "unsold": energy,
            }
            for (period, area), energy in sorted(unused.energy.items())
        ],
        "idle_plants": [_plant(data, *place) for place in unused.plants],
        "notes": [{"note": text} for text in unused.notes()],
    }


def _plant(data: PortfolioData, source: int, area: int, period: int) -> dict[str, Any]:
    periods = service(data, source, period)
    return {
        "period": data.periods[period],
        "area": data.areas[area],
        "source": data.sources[source],
        "capacity": stated(data.capacity, source, area, period),
        "cost": stated(data.plant_cost, source, area, period),
        "in_service_from": data.periods[periods[0]] if periods else "",
        "in_service_to": data.periods[periods[-1]] if periods else "",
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


def plan_outline(data: PortfolioData, plan: PortfolioPlan) -> dict[str, str]:
    unused = Unused(data, Accounts(data, plan))
    _note_if_large(unused)
    energy: dict[str, float] = defaultdict(float)
    for record in plan.generation:
        energy[record.source] += record.energy
    money = {kind: sum(getattr(plant, kind) for plant in plan.plants) for kind in KINDS}
    idle = f" ({len(unused.plants)} idle)" if unused.plants else ""
    outline = {
        "plants": f"{len(plan.plants)}{idle}",
        "unsold": f"{unused.energy_share:.0%}",
        "main source": _largest(energy),
    }
    return outline | {"main capital": _largest(money)} if data._is_financed else outline


def _note_if_large(unused: Unused) -> None:
    """The words are the same for every plan, so that a table of plans gets each note once."""
    if is_large(unused.energy_share):
        note(
            f"some of these plans generate over {LARGE_SHARE:.0%} more than the demand, and "
            "nobody buys that energy; max_unsold caps it"
        )
    if is_large(unused.cost_share):
        note(
            f"some of these plans spend over {LARGE_SHARE:.0%} of their construction cost on idle "
            "plants; npv and cost_of_capital can reward raising money, and project_npv does not"
        )


def _largest(amounts: dict[str, float]) -> str:
    total = sum(amounts.values())
    if not total:
        return "none"
    name = max(amounts, key=amounts.__getitem__)
    return f"{name} {amounts[name] / total:.0%}"

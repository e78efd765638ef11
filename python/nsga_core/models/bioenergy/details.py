"""Tables for the readers of a plan."""

from nsga_core.models.base.plan import Tables
from nsga_core.models.bioenergy.accounts import Accounts
from nsga_core.models.bioenergy.data import BioenergyData
from nsga_core.models.bioenergy.plan import BioenergyPlan

_STATUS = {True: "existing", False: "new"}


def plan_details(data: BioenergyData, plan: BioenergyPlan) -> Tables:
    accounts = Accounts(data, plan)
    has_tables = data.centre_distance is not None and data.site_distance is not None
    has_lengths = has_tables or data._planar or data._geographic
    return {
        "costs": [{"kind": kind, "amount": float(x)} for kind, x in accounts.costs.items()],
        "emissions": [{"kind": kind, "amount": float(x)} for kind, x in accounts.emissions.items()],
        "output": [
            {
                "period": period_name,
                "site": data.sites[site],
                "size": data.sizes[size],
                **({"status": _STATUS[bool(data.existing[site])]} if data.existing.any() else {}),
                "biomass": float(accounts.received[period, site]),
                "output": float(accounts.output[period, site]),
            }
            for period, period_name in enumerate(data.periods)
            for site, size in sorted(accounts.size_of.items())
        ],
        "tours": [
            {
                "period": data.periods[tour.period],
                "vehicle": data.vehicles[tour.vehicle],
                "site": data.sites[tour.site],
                "centres": " > ".join(stop.centre for stop in tour.stops),
                **({"distance": tour.distance} if has_lengths else {}),
                "tonnes": float(tour.load),
            }
            for tour in accounts.tours
        ],
        "stock": [
            {
                "period": data.periods[store.period],
                "centre": data.centres[store.centre],
                **({"lost": store.lost} if data.stock_loss.any() else {}),
                "gathered": store.gathered,
                "shipped": store.shipped,
                "stock": store.stock,
                "storage_growth": store.growth,
                "storage_capacity": store.capacity,
            }
            for store in sorted(accounts.stores, key=lambda store: store.period)
            if store.gathered or store.shipped or store.stock or store.capacity or store.lost
        ],
    }


def plan_outline(plan: BioenergyPlan) -> dict[str, str]:
    return {
        "plants": ", ".join(f"{plant.site} ({plant.size})" for plant in plan.plants),
        "tours": str(len({(stop.period, stop.vehicle) for stop in plan.stops})),
        "storage added": f"{sum(growth.tonnes for growth in plan.storage_growth):,.0f}",
    }

"""The independent check of a bioenergy plan."""

from collections import Counter
from itertools import pairwise
from math import isinf

from nsga_core.models.base.report import Report, number
from nsga_core.models.bioenergy.accounts import Accounts, distance
from nsga_core.models.bioenergy.data import BioenergyData
from nsga_core.models.bioenergy.plan import BioenergyPlan


def check_plan(data: BioenergyData, plan: BioenergyPlan, report: Report) -> None:
    accounts = Accounts(data, plan)
    report.objectives = {
        "cost": float(sum(accounts.costs.values())),
        "emissions": float(sum(accounts.emissions.values())),
    }
    check_structure(plan, report)
    _check_sizes(data, plan, accounts, report)
    _check_roads(data, accounts, report)
    _check_reach(data, plan, accounts, report)
    _check_stores(data, accounts, report)
    _check_plants(data, accounts, report)
    _check_markets(data, accounts, report)


def check_structure(plan: BioenergyPlan, report: Report) -> None:
    """The constraints that involve no amounts."""
    plants = Counter(plant.site for plant in plan.plants)
    for site, count in plants.items():
        if count > 1:
            report.fail(f"site {site!r} has {count} plants, but may have one")
    tours = dict.fromkeys((stop.period, stop.vehicle, stop.site) for stop in plan.stops)
    for period, vehicle, site in tours:
        if site not in plants:
            report.fail(
                f"period {period!r}: vehicle {vehicle!r} starts at {site!r}, which has no plant"
            )
    for (period, vehicle), count in Counter(tour[:2] for tour in tours).items():
        if count > 1:
            report.fail(f"period {period!r}: vehicle {vehicle!r} drives for {count} plants")
    places = Counter((stop.period, stop.vehicle, stop.site, stop.stop) for stop in plan.stops)
    for (period, vehicle, _, place), count in places.items():
        if count > 1:
            report.fail(f"period {period!r}: vehicle {vehicle!r} has stop {place} {count} times")
    visits = Counter((stop.period, stop.centre, stop.site) for stop in plan.stops)
    for (period, centre, site), count in visits.items():
        if count > 1:
            report.fail(
                f"period {period!r}: centre {centre!r} is visited {count} times from {site!r}"
            )


def _check_sizes(
    data: BioenergyData, plan: BioenergyPlan, accounts: Accounts, report: Report
) -> None:
    at = data._positions
    for site, name in enumerate(data.sites):
        size = accounts.size_of.get(site)
        if size is None and data.existing[site]:
            report.fail(f"site {name!r} is existing, but the plan has no plant there")
        if size is not None and isinf(data.investment[site, size]):
            report.fail(f"site {name!r} cannot have the size {data.sizes[size]!r}")
    made = ((each.period, each.product, each.site) for each in plan.deliveries if each.amount)
    for period, product, name in dict.fromkeys(made):
        size = accounts.size_of.get(at["sites"][name])
        costs = data.production_cost[at["products"][product], :, at["periods"][period]]
        if size is not None and isinf(costs[size]):
            report.fail(
                f"period {period!r}, site {name!r}: the size {data.sizes[size]!r} "
                f"cannot make {product!r}"
            )


def _check_roads(data: BioenergyData, accounts: Accounts, report: Report) -> None:
    for tour in accounts.tours:
        place = f"period {data.periods[tour.period]!r}, vehicle {data.vehicles[tour.vehicle]!r}"
        centres = [data._positions["centres"][stop.centre] for stop in tour.stops]
        for centre in centres:
            if isinf(distance(data, "centre", centre, "site", tour.site)):
                report.fail(
                    f"{place}: there is no road between {data.centres[centre]!r} "
                    f"and {data.sites[tour.site]!r}"
                )
        for origin, target in pairwise(centres):
            if isinf(distance(data, "centre", origin, "centre", target)):
                report.fail(
                    f"{place}: there is no road from {data.centres[origin]!r} "
                    f"to {data.centres[target]!r}"
                )
    for product, site, market in sorted(accounts.links):
        if isinf(distance(data, "site", site, "market", market)):
            report.fail(
                f"{data.products[product]!r} has a link from {data.sites[site]!r} "
                f"to {data.markets[market]!r}, but there is no road"
            )


def _check_reach(
    data: BioenergyData, plan: BioenergyPlan, accounts: Accounts, report: Report
) -> None:
    at = data._positions
    for stop in plan.stops:
        centre, site = at["centres"][stop.centre], at["sites"][stop.site]
        haul, limit = distance(data, "centre", centre, "site", site), data.haul_limit[centre, site]
        if stop.tonnes and haul >= limit and not isinf(haul):
            report.fail(
                f"period {stop.period!r}: {stop.centre!r} ships to {stop.site!r} over "
                f"{number(haul)}, which is not below the haul_limit of {number(limit)}"
            )
    used = ((each.product, each.site, each.market) for each in plan.deliveries if each.amount)
    for product_name, site_name, market_name in dict.fromkeys(used):
        site, market = at["sites"][site_name], at["markets"][market_name]
        what = f"{product_name!r} goes from {site_name!r} to {market_name!r}"
        way, limit = distance(data, "site", site, "market", market), data.link_limit[site, market]
        if (at["products"][product_name], site, market) not in accounts.links:
            report.fail(f"{what} without a link")
        if way >= limit and not isinf(way):
            report.fail(
                f"{what} over {number(way)}, which is not below the link_limit of {number(limit)}"
            )


def _check_stores(data: BioenergyData, accounts: Accounts, report: Report) -> None:
    scale = data._scale
    for store in accounts.stores:
        place = f"period {data.periods[store.period]!r}, centre {data.centres[store.centre]!r}"
        available = data.available[store.centre, store.period]
        report.at_most(f"{place}: gathering", store.gathered, available, scale)
        report.at_most(f"{place}: shipping", store.shipped, store.opening + store.gathered, scale)
        report.at_most(f"{place}: stock", store.stock, store.capacity, scale)
        if store.growth:
            most = data.max_storage[store.centre]
            report.at_most(f"{place}: storage capacity", store.capacity, most, scale)
    for tour in accounts.tours:
        place = f"period {data.periods[tour.period]!r}, vehicle {data.vehicles[tour.vehicle]!r}"
        report.at_most(f"{place}: the load", tour.load, data.vehicle_capacity[tour.vehicle], scale)


def _check_plants(data: BioenergyData, accounts: Accounts, report: Report) -> None:
    output_scale = data._scale * max(data.conversion)
    for key in sorted(accounts.received.keys() | accounts.output.keys()):
        period, site = key
        place = f"period {data.periods[period]!r}, site {data.sites[site]!r}"
        received, consumed = accounts.received[key], accounts.consumed[key]
        report.equal(f"{place}: the biomass received", received, consumed, data._scale)
        if site in accounts.size_of:
            capacity = data.plant_capacity[accounts.size_of[site]]
            report.at_most(f"{place}: output", accounts.output[key], capacity, output_scale)
        elif accounts.output[key]:
            report.fail(f"{place}: output is {number(accounts.output[key])} without a plant")


def _check_markets(data: BioenergyData, accounts: Accounts, report: Report) -> None:
    scales = [data._scale * factor for factor in data.conversion]
    for period, period_name in enumerate(data.periods):
        for product, name in enumerate(data.products):
            what = f"period {period_name!r}: delivery of {name!r}"
            amount = accounts.delivered[period, product]
            report.equal(what, amount, data.demand[product, period], scales[product])
    for (period, product, market), amount in accounts.to_market.items():
        what = (
            f"period {data.periods[period]!r}: delivery of {data.products[product]!r} "
            f"to {data.markets[market]!r}"
        )
        report.at_most(what, amount, data.max_delivery[product, market, period], scales[product])

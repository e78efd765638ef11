"""The words of the template and of planners' own workbooks, and the template's example."""

from typing import Any

from nsga_core._errors import note
from nsga_core.models.base.terms import Term

TERMS = {
    "customers": Term(
        "The places where waste is collected",
        also="bins, containers, skips, stops, collection points, points, pickups, clients, "
        "addresses, households, locations, places",
    ),
    "depots": Term("Where routes begin", also="yards, garages, bases"),
    "sites": Term(
        "Where waste is unloaded. Without sites, that is at the depot",
        also="tips, landfills, dumps, transfer stations, disposal sites, treatment sites, "
        "facilities, plants",
    ),
    "vehicle_types": Term(
        "Kinds of truck, if they differ. They replace the internal and external fleets",
        also="vehicles, trucks, lorries, fleet, truck types",
    ),
    "capacity": Term(
        "What a truck holds of this type", "amount", "truck capacity, vehicle capacity, payload"
    ),
    "demand": Term(
        "The waste to collect",
        "amount",
        "amount, quantity, qty, weight, volume, load, waste, waste amount, capacity, size, "
        "kg, tonnes, litres, m3",
        blank_is_zero=True,
    ),
    "loading_time": Term("The time to load one unit", "time/amount"),
    "service_time": Term(
        "The time for one stop there", "time", "service, stop time, duration, time"
    ),
    "earliest": Term(
        "When it opens, such as 06:30", "time", "opens, open from, ready time, window start"
    ),
    "latest": Term(
        "When it closes, such as 14:00", "time", "closes, open until, due time, window end"
    ),
    "opening_cost": Term("Paid once if it is used", "money", "cost, fixed cost, setup cost"),
    "site_cost": Term(
        "Paid once if it takes this type; none if it cannot", "money", "cost, fixed cost"
    ),
    "max_vehicles": Term("The most routes from this depot", "", "vehicles, trucks"),
    "max_load": Term("The most that its routes collect together", "amount", "capacity"),
    "fee": Term(
        "Negative if the waste is sold",
        "money/amount",
        "gate fee, tipping fee, cost per tonne, cost per t",
    ),
    "max_intake": Term("The most that it takes of this type", "amount", "capacity"),
    "count": Term("How many there are", "", "quantity, available, number of vehicles"),
    "depot": Term("The depot to which they belong", "", "home depot, base"),
    "vehicle_capacity": Term(
        "What this truck holds, in place of the waste type's capacity",
        "amount",
        "payload, truck capacity, vehicle capacity, max load, max weight",
    ),
    "fixed_cost": Term("For each route", "money", "cost, cost per day, daily cost, cost per route"),
    "cost_per_distance": Term(
        "For driving", "money/distance", "cost per km, cost per mile, fuel cost per km"
    ),
    "cost_per_duration": Term(
        "For the whole shift, as wages are", "money/time", "wage, driver cost per hour"
    ),
    "cost_per_time": Term("For the time spent driving", "money/time", "cost per hour"),
    "vehicle_cost_per_time": Term(
        "For the time spent driving, in place of the setting", "money/time", "cost per hour"
    ),
    "emissions_per_distance": Term("For driving", "emissions/distance", "emissions, co2 per km"),
    "max_route_duration": Term("The longest shift", "time", "shift, shift length, max duration"),
    "max_route_length": Term("The longest route", "distance", "max distance, range"),
    "max_daily_load": Term("The most that it collects over all its trips", "amount"),
    "max_stops": Term("The most customers on a route"),
    "returns": Term("False if a route ends at its last stop"),
    "internal_fixed_cost": Term("For each route of your own trucks", "money", "cost per route"),
    "external_fixed_cost": Term(
        "Only if trucks can be hired: the cost of each. A hired truck ends at its last site",
        "money",
        "hire cost",
    ),
    "max_internal_vehicles": Term(
        "How many trucks you have", "", "vehicles, trucks, number of vehicles, number of trucks"
    ),
    "max_collection_time": Term("The most driving and loading up to the last customer", "time"),
    "max_open_depots": Term("The most depots in use"),
    "max_open_sites": Term("The most sites in use"),
    "break_duration": Term("The length of the driver's break", "time", "break"),
    "break_earliest": Term("The earliest start of the break", "time"),
    "break_latest": Term("The latest start of the break", "time"),
    "speed": Term("Gives the times if there is no time sheet", "distance/hour", "average speed"),
    "distance_scale": Term("Multiplies distances from coordinates; above 1 it allows for detours"),
    "rounding": Term("How distances from coordinates are rounded"),
    "metric": Term("How distances follow from x and y"),
    "time_unit": Term("The unit of all times. With it, plans show clock times"),
    "unloading": Term(
        "all-sites: each route is one load. as-needed: a truck unloads and carries on"
    ),
    "distance": Term(
        "Road distances, in place of straight lines",
        "distance",
        "road distance, length, km, miles, metres",
    ),
    "time": Term(
        "Driving times, in place of a speed",
        "time",
        "travel time, driving time, drive time, road time, duration, minutes, seconds, hours",
    ),
}

EXAMPLE = {
    "time_unit": "minutes",
    "speed": 25,
    "waste_types": [{"name": "paper", "capacity": 1000}, {"name": "glass", "capacity": 500}],
    "customers": [
        {"name": "School", "latitude": 52.205, "longitude": 0.119, "demand": [300, 120]},
        {"name": "Market", "latitude": 52.194, "longitude": 0.137, "demand": [450, 200]},
        {"name": "Station", "latitude": 52.212, "longitude": 0.141, "demand": [500, 80]},
    ],
    "depots": [{"name": "Yard", "latitude": 52.23, "longitude": 0.15}],
}


def complete(values: dict[str, Any]) -> list[str]:
    """Fill in what a planner's tables imply, and return what they are likely to have forgotten."""
    if "time" in values and not values.keys() & {"distance", "customer_x", "customer_latitude"}:
        note("there are no coordinates or distances, so the driving times serve as distances too")
        values["distance"] = values["time"]
    gaps = []
    if not values.keys() & {"capacity", "vehicle_capacity"}:
        gaps.append(
            "no truck capacity is given, so one truck can take everything; add a sheet 'vehicles' "
            "with the columns 'name' and 'capacity'"
        )
    if values["vehicle_types"] and "vehicle_count" not in values:
        gaps.append("there is no column 'count', so each kind of vehicle is there in any number")
    return gaps

"""The further rules, on a day that is worked out by hand."""

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.models.waste_routing.accounts import Accounts
from tests.models.waste_routing.instances import by_hand, day_by_hand, day_plan, random_instance

A, B, BREAK = {"kind": "customer", "index": 0}, {"kind": "customer", "index": 1}, {"kind": "break"}


def tip(*unload):
    return {"kind": "site", "index": 0, "unload": list(unload)}


def changed(document, changes):
    for path, value in changes.items():
        record, keys = document, [int(key) if key.isdigit() else key for key in path.split(".")]
        for key in keys[:-1]:
            record = record[key]
        record[keys[-1]] = value
    return document


def check(changes=None, **route):
    plan = day_plan()
    plan["routes"][0] |= route
    return nc.models.from_dict(changed(day_by_hand(), changes or {})).check(plan)


def test_a_day_worked_by_hand():
    # 08:00 yard, 08:10 A for 5 + 2, 08:37 tip for 10, break 09:00 to 09:30, 09:40 B, which opens
    # at 09:50, for 5, 10:05 tip for 10, 10:45 yard: 80 km in 165 minutes.
    facilities, fees = 100 + 7 + 11, 2 * 14 - 1 * 3
    assert check().ok
    assert check().objectives == pytest.approx(
        {
            "cost": facilities + fees + 50 + 2 * 80 + 0.5 * 165 + 1 * 80,
            "separation": 10,
            "total_separation": 20 + 10,
            "longest_route": 80,
            "vehicles": 1,
            "emissions": 3 * 80,
            "longest_duration": 165,
        }
    )


@pytest.mark.parametrize(
    ("path", "needed", "message"),
    [
        ("customers.0.latest", 490, "service at customer 'A' begins at 08:10, after the latest"),
        ("sites.0.latest", 605, "service at site 'tip' begins at 10:05"),
        ("depots.0.latest", 645, "it returns at 10:45, after the latest time, 10:44"),
        ("vehicle_types.0.max_route_duration", 165, "the duration is 165"),
        ("max_route_duration", 165, "the duration is 165"),
        ("vehicle_types.0.max_route_length", 80, "the length is 80"),
        ("max_collection_time", 10 + 20 + 10 + 2, "the collection time is 42"),
        ("vehicle_types.0.max_daily_load", 17, "the daily load is 17"),
        ("vehicle_types.0.max_stops", 2, "the number of customers is 2"),
        ("vehicle_types.0.count", 1, "vehicles of type 'truck' is 1"),
        ("vehicle_types.0.capacity.0", 8, "the load of 'rest' on reaching 'tip' is 8"),
        ("vehicle_types.0.capacity.1", 3, "the load of 'glass' on reaching 'tip' is 3"),
        ("sites.0.max_intake.0", 14, "site 'tip': the intake of 'rest' is 14"),
        ("depots.0.max_load", 17, "depot 'yard': the load is 17"),
    ],
)
def test_each_limit_binds_exactly(path, needed, message):
    assert check({path: needed}).ok
    (violation,) = check({path: needed - 1}).violations
    assert message in violation


@pytest.mark.parametrize(
    ("changes", "route", "message"),
    [
        ({}, {"start": 359}, "starts at 05:59, before its depot opens at 06:00"),
        ({}, {"start": 540}, "the break begins at 09:47, after the latest time, 09:30"),
        ({}, {"stops": [A, tip(0), B, tip(0, 1)]}, "without the break that is due by 09:30"),
        ({}, {"stops": [A, tip(0), BREAK, BREAK, B, tip(0, 1)]}, "takes 2 breaks"),
        ({}, {"stops": [A, tip(0), BREAK, B, tip(0)]}, "still carries 3 of 'glass'"),
        ({}, {"stops": [A, BREAK, B, tip(0, 1)]}, "'rest' on reaching 'tip' is 14"),
        ({}, {"stops": [A, {"kind": "depot"}, BREAK, B, tip(0, 1)]}, "the instance has sites"),
        ({}, {"stops": [A, tip(2)]}, "stops[1] names waste type 2"),
        ({}, {"stops": [{"kind": "site"}]}, "stops[0] is a site, but has no index"),
        ({}, {"customers": [1, 0]}, "its customers are not those of its stops"),
        ({}, {"sites": [0]}, "its sites are not those of its stops"),
        ({}, {"vehicle": None}, "has no vehicle"),
        ({}, {"vehicle": 2}, "names vehicle type 2"),
        ({"vehicle_types.0.depot": "annex"}, {}, "'truck' belong to 'annex'"),
        ({"sites.0.opening_cost.1": None}, {}, "'glass' at 'tip', which does not take it"),
        ({"depots.1.existing": True, "max_open_depots": 1}, {}, "open depots is 2"),
        ({"sites.1.existing": True, "max_open_sites": 1}, {}, "open sites is 2"),
        ({"unloading": "all-sites"}, {}, "unloading must be 'as-needed'"),
    ],
)
def test_each_fault_is_named(changes, route, message):
    violations = check(changes, **route).violations
    assert any(message in fault for fault in violations), violations


@pytest.mark.parametrize(
    ("changes", "stops", "start", "duration"),
    [
        # As late as the break allows, which leaves no waiting; but no later than is needed.
        ({}, None, 503, 142),
        ({"customers.0.latest": "08:20"}, None, 490, 155),
        ({"depots.0.earliest": "08:40"}, None, 520, 142),
        # Without a break, it must start once none is due.
        ({}, [A, tip(0), B, tip(0, 1)], 570, 112),
        # Or be home by then.
        ({"customers.1.earliest": 0}, [A, tip(0), B, tip(0, 1)], 360, 112),
    ],
)
def test_an_open_start_is_the_earliest_that_waits_least(changes, stops, start, duration):
    instance, plan = nc.models.from_dict(changed(day_by_hand(), changes)), day_plan()
    plan["routes"][0] |= {"start": None} | ({"stops": stops} if stops else {})
    (route,) = Accounts(instance, instance._as_plan(plan)).routes
    assert (route.start, route.duration) == (start, duration)
    assert instance.check(plan).ok


@pytest.mark.parametrize("seed", range(20))
def test_no_other_start_is_better_than_the_chosen_one(seed):
    rng = np.random.default_rng(seed)
    opens = rng.integers(36, 60, 2) * 10.0
    changes = {f"customers.{k}.earliest": opens[k] for k in (0, 1)}
    changes |= {f"customers.{k}.latest": opens[k] + 150 for k in (0, 1)}
    instance, plan = nc.models.from_dict(changed(day_by_hand(), changes)), day_plan()
    route = plan["routes"][0]
    route["stops"] = [A, tip(0), B, tip(0, 1)]
    if seed % 2:
        route["stops"].insert(rng.integers(5), BREAK)

    def duration(start):
        report = instance.check(plan | {"routes": [route | {"start": start}]})
        return report.objectives["longest_duration"] if report.ok else np.inf

    # All times are whole, and the limits lie at these offsets from a multiple of ten minutes.
    starts = [ten + rest for ten in range(360, 760, 10) for rest in (0, 3, 8)]
    assert duration(None) == min(map(duration, starts))


def test_a_misspelt_key_of_a_stop_is_not_taken_for_its_default():
    with pytest.raises(nc.InputError, match=r"stops\[1\]: unknown key 'unloads'; is 'unload'"):
        check(stops=[A, {"kind": "site", "index": 0, "unloads": [0]}])


def test_existing_facilities_are_open_without_any_route():
    before = check().objectives
    after = check({"depots.1.existing": True, "sites.1.existing": True}).objectives
    assert after["cost"] - before["cost"] == 40  # the depot's; the site receives nothing
    assert (after["separation"], after["total_separation"]) == (5, 30 + 5 + 15)


def test_a_vehicle_that_does_not_return_ends_at_its_last_stop():
    report = check({"vehicle_types.0.returns": False, "depots.0.latest": "08:00"})
    assert report.ok
    assert (report.objectives["longest_route"], report.objectives["longest_duration"]) == (50, 135)


def test_without_sites_each_unloading_at_the_depot_takes_its_time():
    changes, depot = {"sites": [], "depots.0.service_time": 4}, {"kind": "depot"}
    for stops in ([A, depot, BREAK, B], [A, depot, BREAK, B, depot]):
        report = check(changes, stops=stops, start=None)
        assert report.ok
        assert report.objectives["longest_duration"] == 20 + 7 + 4 + 30 + 40 + 5 + 4
    assert "not the route's own" in check(changes, stops=[A, depot | {"index": 1}, B]).violations[0]


def test_the_papers_rule_of_all_sites_combines_with_the_others():
    document = changed(by_hand(), {"sites.0.fee": [0, 2], "sites.1.service_time": 9})
    routes = [{"depot": 0, "customers": served, "sites": [0, 1]} for served in ([0, 1], [2])]
    plan = {"format_version": 1, "model": "waste-routing", "sites": [1, 0], "routes": routes}
    plain, report = (nc.models.from_dict(d).check(plan) for d in (by_hand(), document))
    assert report.objectives["cost"] - plain.objectives["cost"] == pytest.approx(2 * 9)
    assert report.objectives["longest_duration"] == 26 / 2 + 6 + 5 + 9
    document["sites"][0]["opening_cost"] = [30, None]
    assert nc.models.from_dict(document).check(plan).violations == [
        "site 'S' does not take 'paper'"
    ]
    document["sites"].append({"name": "U", "x": 9, "y": 9, "existing": True})
    assert "'U' is an existing one" in nc.models.from_dict(document).check(plan).violations[1]


def one_trip(**settings):
    document = {"model": "waste-routing", "waste_types": [{}], "depots": [{"x": 0, "y": 0}]}
    return document | {"customers": [{"x": 1, "y": 2, "demand": 1}]} | settings


@pytest.mark.parametrize(
    ("settings", "length", "duration"),
    [
        ({"metric": "manhattan"}, 6, 6),
        ({"rounding": "dimacs", "speed": 3}, 2 * 2.2, 2 * 0.7),
        ({"metric": "manhattan", "time_unit": "seconds", "speed": 40}, 6, 540),
    ],
)
def test_metrics_and_units(settings, length, duration):
    plan = day_plan() | {"routes": [{"depot": 0, "customers": [0]}]}
    found = nc.models.from_dict(one_trip(**settings)).check(plan).objectives
    assert (found["longest_route"], found["longest_duration"]) == pytest.approx((length, duration))


def test_a_missing_arc_cannot_be_driven():
    customers = [{"name": name, "x": 0, "y": 0, "demand": 1} for name in "AB"]
    distance = [[None, None, 1], [1, 0, 1], [1, 1, 0]]
    instance = nc.models.from_dict(one_trip(customers=customers, distance=distance))
    there, back = (
        instance.check(day_plan() | {"routes": [{"depot": 0, "customers": order}]})
        for order in ([0, 1], [1, 0])
    )
    assert there.violations == ["route 1 drives from 'A' to 'B', where there is no road"]
    assert back.ok


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"customers.1.latest": "09:00"}, r"'B': earliest, 09:50, is after latest, 09:00"),
        ({"customers.0.latest": "8.30"}, "'A': latest must be a number or a time such as 08:30"),
        ({"customers.0.latest": "08:60"}, "must be a number or a time"),
        ({"customers.0.x": "08:30"}, "x must be a number, not"),
        ({"break_latest": None}, "break_duration needs break_latest"),
        ({"break_latest": "08:00"}, "break_earliest, 09:00, is after break_latest, 08:00"),
        ({"time_unit": "min"}, "unknown time_unit 'min'"),
        ({"unloading": "as needed"}, "did you mean 'as-needed'"),
        ({"depots.0.existing": "yes"}, "existing must be true or false"),
        ({"vehicle_types.0.depot": "yrad"}, "depot is 'yrad', but must be one of yard, annex"),
        ({"vehicle_types.0.count": 1.5}, "not an integer"),
        ({"max_internal_vehicles": 2}, "max_internal_vehicles does not apply .* its count"),
        ({"sites.0.opening_cost": {"rest": 1}}, "'glass' is missing; write null if the site"),
        ({"metric": "manhattan", "distance": np.ones((6, 6))}, "'manhattan' needs x and y"),
        ({"sites.0.opening_cost.1": None, "sites.1.opening_cost": [0, None]}, "no site takes"),
        ({"max_open_sites": 0}, "no room for a site that takes 'rest'"),
        ({"max_open_sites": 0, "sites.0.existing": True}, "1 existing site, but max_open_sites"),
        ({"sites.0.max_intake": 6, "sites.1.max_intake": 7}, "14, exceeds the max_intake .* 13"),
        ({"max_open_depots": 0}, "no vehicle at all"),
        ({"waste_types.0.capacity": 5, "vehicle_types.0.capacity.0": 7}, "largest vehicle capa"),
        ({"vehicle_types.0.capacity.1": 0, "vehicle_types.1.capacity": [0, 9]}, "no one vehicle"),
        ({"vehicle_types": [{"count": 1, "max_daily_load": 16}]}, "17, exceeds the 16 that max_d"),
        ({"vehicle_types": [{"count": 1, "max_stops": 1}]}, "the 1 that max_stops allows 1 veh"),
        ({"customers.0.latest": "06:09"}, "'A': no vehicle can arrive before 06:10"),
        ({"depots.0.latest": "10:00", "depots.1.latest": "10:14"}, "cannot be back before 10:15"),
        ({"sites.0.latest": "09:00", "sites.1.latest": "09:00"}, "cannot unload before 09:55"),
        ({"distance": [[None, 1, 1, 1, 1, 1]] * 6}, "'A': no road leads there from a depot"),
        ({"distance": [[None] * 6] + [[1] * 6] * 5}, "'A': no road leads back"),
        (
            {"unloading": "all-sites", "max_open_sites": 1},
            'max_open_sites is 1; to let a site take several, set unloading to "as-needed"',
        ),
        (
            {"unloading": "all-sites", "vehicle_types": [{"count": 1}]},
            'to let a vehicle unload and carry on, set unloading to "as-needed"',
        ),
    ],
)
def test_broken_and_infeasible_instances_are_named(changes, message):
    with pytest.raises(nc.InputError, match=message):
        nc.models.from_dict(changed(day_by_hand(), changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"break_duration": 0}, "no route takes one"),
        ({"depots.0.service_time": 5}, "no vehicle unloads at a depot"),
        ({"sites.1.opening_cost": [None, None]}, "'plant' takes no waste type"),
        ({"speed": None}, "give it per hour"),
        ({"time_unit": "hours"}, "a typical service_time is 5 hours"),
    ],
)
def test_what_is_unlikely_to_be_meant_gets_a_note(changes, message):
    with pytest.warns(nc.InputWarning, match=message):
        nc.models.from_dict(changed(day_by_hand(), changes))


def test_an_instance_without_further_rules_lists_the_objectives_that_it_always_did():
    instance = random_instance(1, sites=0)
    defaults = {"unloading": "all-sites", "metric": "euclidean", "time_unit": None}
    same = nc.models.from_dict(instance.to_dict() | defaults | {"vehicle_types": []})
    assert list(same.objectives) == ["cost", "longest_route"]
    assert same.to_dict() == instance.to_dict()
    assert not defaults.keys() & same.to_dict().keys()

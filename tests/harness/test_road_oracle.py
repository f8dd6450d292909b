"""The oracle and its check, against the textbook model and against weeks worked out by hand."""

import pytest

from harness import road_check, road_oracle, textbook
from harness.random_instances import random_instance
from harness.random_weeks import random_week

MOST_TRUCKLOADS = 8  # with more, listing every use takes too long
HOURS = {"rest_hours": 4, "driving_hours": 4, "break_hours": 1, "break_after_hours": 2}


def day(load=(), truck=(), group=(), at_b=(), **fields):
    """One truck, and one load worth 10 that is five hours' driving. Period 1 begins at 01:00."""
    return {
        "model": "M3",
        "horizon": {"start": "2026-03-02T01:00:00Z", "period_hours": 1, "periods": 4},
        "terminals": [{"id": "A"}, {"id": "B", **dict(at_b)}],
        "travel_periods": 5,
        "groups": [{"id": "own", "profit": 10, "empty_cost": 3, **dict(group)}],
        "vehicles": [{"id": "P", "group": "own", "terminal": "A", "period": 1, **dict(truck)}],
        "loads": [{"id": "L", "from": "A", "to": "B", "period": 1, **dict(load)}],
    } | fields


def test_it_agrees_with_the_textbook_where_there_are_no_rules_of_the_road():
    instances = map(random_instance, range(80))
    small = [i for i in instances if sum(load["count"] for load in i["loads"]) <= MOST_TRUCKLOADS]
    assert len(small) > 40
    for instance in small:
        optimum = road_oracle.solve(instance)
        assert optimum.objective == pytest.approx(textbook.solve(instance)["objective"])
        assert (optimum.stranded, optimum.left) == textbook.shortfall(instance)


def test_its_shortcut_changes_no_optimum():
    weeks = [week for week in map(random_week, range(60)) if week["horizon"].get("periods") == 8]
    assert len(weeks) > 5
    for week in weeks:
        assert road_oracle.solve(week, shortcut=False) == road_oracle.solve(week)


@pytest.mark.parametrize(
    ("fields", "earliest"),
    [
        ({}, 6),
        ({"load_hours": 1.5}, 8),
        ({"load_hours": 2, "load": {"load_hours": 1}}, 7),
        ({"group": {"hours": HOURS}}, 11),  # 2 h, a break, 2 h, a rest, 1 h
        ({"group": {"hours": HOURS}, "truck": {"hours_used": {"driving": 4}}}, 15),
        ({"group": {"hours": HOURS}, "truck": {"hours_used": {"since_break": 2}}}, 11),
        ({"group": {"hours": {"rest_hours": 3, "shift_hours": 5}}}, 6),
        ({"group": {"hours": {"rest_hours": 3, "shift_hours": 5}}, "unload_hours": 1}, 9),
        ({"at_b": {"open": [{"from": "09:00", "to": "17:00"}]}}, 9),
        ({"at_b": {"open": [{"from": "22:00", "to": "06:00"}]}}, 22),
        ({"at_b": {"open": [{"from": "09:00", "to": "17:00"}], "time_zone": "Europe/Paris"}}, 8),
        ({"load": {"to": "A"}}, 2),
        ({"load": {"to": "A", "unload_hours": 1}}, 1),
    ],
)
def test_the_earliest_unloading(fields, earliest):
    for last, value in ((earliest, 10), (earliest - 1, 0)):
        load = fields.get("load", {}) | {"last_delivery_period": last}
        assert road_oracle.solve(day(**fields | {"load": load})).objective == value


def test_only_a_truck_that_may_wait_queues_for_a_dock():
    trucks = [{"group": "own", "terminal": "A", "period": 1, "count": 2}]
    two = {"at_b": {"unload_capacity": 1}, "vehicles": trucks, "unload_hours": 2}

    def value(after, **load):
        week = day(**two, load={"count": 2} | load, docks_after_horizon=after)
        return road_oracle.solve(week).objective

    assert value(False) == 20
    assert value(True) == 10
    assert value(True, delivery_period=1, last_delivery_period=7) == 10
    assert value(True, delivery_period=1) == 20


def test_money_and_homes():
    costs = {"fixed_cost": 2, "loaded_cost": {"per_km": 0.01, "fixed": 1}}
    assert road_oracle.solve(day({"price": 9}, group=costs, distance_km=300)).objective == 3
    assert (
        road_oracle.solve(day({"price": 9, "to": "A"}, group=costs, distance_km=300)).objective == 6
    )
    assert road_oracle.solve(day(truck={"end_at": ["A"]})).objective == 0  # no leg begins after T
    late = day({"required": True}, {"end_at": ["B"], "last_period": 5})
    assert road_oracle.solve(late) == road_oracle.Optimum(None, stranded=1, left=1)


def driven(*steps):
    """The result in which the truck carries the load by these (kind, period, until)."""
    leg = {"kind": "loaded", "load": "L", "from": "A", "to": "B", "period": steps[0][1]}
    leg |= {"arrival": steps[-1][1], "free": steps[-1][2]}
    activities = [{"kind": kind, "period": a, "until": b, "leg": 0} for kind, a, b in steps]
    itinerary = {"vehicle": "P", "hired": False, "legs": [leg], "activities": activities}
    empty = {"unserved": [], "stranded": []}
    return {"status": "optimal", "objective": 10, "itineraries": [itinerary], **empty}


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"load": {"delivery_period": 1}}, None),
        ({}, "time on board"),
        ({"load": {"delivery_period": 8}}, "delivery window"),
        ({"load": {"period": 2}}, "pickup window"),
        ({"load": {"vehicle": "Q"}}, "choice of truck"),
        ({"load": {"count": 2}}, "L has 1 left"),
        ({"unload_hours": 1}, "handling time"),
        ({"at_b": {"open": [{"from": "08:00", "to": "17:00"}]}}, "opening hours"),
        ({"at_b": {"unload_capacity": 0}, "docks_after_horizon": True}, "B unloads 1"),
        ({"travel_periods": 6}, "wrong time"),
        ({"group": {"allowed": False}}, "banned lane"),
        ({"group": {"fixed_cost": 1}}, "objective is 9"),
        ({"group": {"hours": HOURS}}, "break_after_hours"),
        ({"group": {"hours": {"rest_hours": 2, "driving_hours": 4}}}, "driving_hours"),
        ({"group": {"hours": {"rest_hours": 1, "driving_hours": 4}}}, None),
        ({"group": {"hours": {"rest_hours": 2, "shift_hours": 5}}}, "shift_hours"),
        ({"group": {"hours": {"total_hours": 5}}, "truck": {"hours_used": {"total": 1}}}, "total"),
        ({"truck": {"period": 2}}, "before it is free"),
        ({"truck": {"last_period": 6}}, "last time"),
        ({"truck": {"end_at": ["A"]}}, "at home"),
    ],
)
def test_the_check_names_each_fault(fields, fault):
    steps = ("load", 1, 1), ("drive", 1, 4), ("wait", 4, 5), ("drive", 5, 7), ("unload", 7, 7)
    found = road_check.faults(day(**fields), driven(*steps))
    assert any(fault in sentence for sentence in found) if fault else not found

"""Times that a load on board or time off puts out of reach give way, by no more than they must."""

import dvap
from dvap.documents import read_problem
from dvap.problem import NO_LIMIT, TimeOff
from tests.support.road import day, driver, drivers, job, places


def settled(*trucks, loads=(), **fields):
    problem = read_problem(day(vehicles=list(trucks), loads=list(loads), **fields))
    ours = [it for it in problem.warnings if it.code in ("late", "undeliverable")]
    return problem, [(it.code, it.pointer, it.detail) for it in ours]


def loaded(plate="T1", **fields):
    return driver(plate, "A", on_board="AB", **fields)


def off(period, until, terminal=None):
    return {"period": period, "until_period": until} | ({"terminal": terminal} if terminal else {})


def test_a_load_that_can_be_on_time_must_be_though_lateness_is_allowed():
    problem, warnings = settled(
        loaded(), loads=[job("AB", 1, last_delivery_period=9)], late_penalty=1
    )
    assert (problem.loads[0].delivery.last, warnings) == (8, [])


def test_a_load_is_as_late_as_the_drivers_rest_makes_it():
    idle, tired = {"group": "own", "terminal": "C", "count": 3}, {"driving": 6}
    loads = [job("AB", 1, last_delivery_period=5)]
    problem, warnings = settled(idle | {"period": 1}, loaded(hours_used=tired), loads=loads)
    assert (problem.loads[0].delivery.due, problem.loads[0].delivery.last) == (4, 14)
    detail = "T1 cannot unload AB at B before Mon 20:00, which is 10 hours late"
    assert warnings == [("late", "#/vehicles/1/on_board", detail)]


def test_the_load_that_is_due_first_gets_the_dock():
    loads = [job("AB", 1, last_delivery_period=6), job("AB2", 1, last_delivery_period=5)]
    problem, warnings = settled(
        loaded(),
        loaded("T2") | {"on_board": "AB2"},
        loads=loads,
        terminals=places(B={"unload_capacity": 1}),
        unload_hours=2,
    )
    assert [load.delivery.last for load in problem.loads] == [6, 4]
    assert [pointer for _, pointer, _ in warnings] == ["#/vehicles/0/on_board"]


def test_two_stops_of_one_load_do_not_share_a_dock():
    load = job("AB", 1, stops=[{"terminal": "B"}], last_delivery_period=5)
    problem, _ = settled(loaded(), loads=[load], terminals=places(B={"unload_capacity": 1}))
    assert problem.loads[0].delivery.last == 5


def test_the_last_time_gives_way_to_the_drive_home():
    problem, [warning] = settled(loaded(end_at=["A"], last_period=7), loads=[job("AB", 1)])
    assert (problem.vehicles[0].due, problem.vehicles[0].last) == (6, 8)
    assert warning[2] == "T1 cannot be done before Mon 14:00, which is 2 hours late"


def test_a_truck_that_delivers_after_the_horizon_may_end_anywhere():
    problem, [warning] = settled(loaded(end_at=["A"]), loads=[job("AB", 1, delivery_period=60)])
    assert (problem.vehicles[0].homes, problem.vehicles[0].last) == ({0, 1, 2}, None)
    assert warning[2] == "T1 cannot get home after its load on board, so it may end anywhere"


def test_a_driver_with_no_hours_left_for_ever_stays():
    groups = [drivers(hours={"total_hours": 20})]
    truck = loaded(hours_used={"total": 18}, end_at=["C"])
    problem, warnings = settled(truck, loads=[job("AB", 1)], groups=groups)
    [vehicle], [load] = problem.vehicles, problem.loads
    assert (vehicle.on_board, vehicle.homes, vehicle.last, load.required) == (None, {0}, 0, False)
    assert [it[:2] for it in warnings] == [("undeliverable", "#/vehicles/0/on_board")]


def test_such_a_driver_stays_in_a_re_plan_too():
    groups = [drivers(hours={"total_hours": 20})]
    truck = loaded(hours_used={"total": 18}, end_at=["C"])
    week = day(vehicles=[truck, driver("T2", "A")], loads=[job("AB", 1)], groups=groups)
    _, again = dvap.replan(week, dvap.solve(week), {"period": 1})
    assert again["status"] == "optimal"
    kinds = {it["vehicle"]: {leg["kind"] for leg in it["legs"]} for it in again["itineraries"]}
    assert kinds == {"T1": {"hold"}, "T2": {"hold"}}


def test_time_off_begins_when_the_truck_can_be_there_or_else_anywhere():
    def time_off(*spans):
        problem, warnings = settled(driver("T1", "A", time_off=spans))
        assert all(it[:2] == ("late", "#/vehicles/0/time_off") for it in warnings)
        assert problem.vehicles[0].due == NO_LIMIT
        return *problem.vehicles[0].time_off, len(warnings)

    assert time_off(off(5, 20, "B")) == (TimeOff(4, 19, 1), 0)
    assert time_off(off(2, 20, "B")) == (TimeOff(4, 19, 1), 1)
    assert time_off(off(2, 5, "B")) == (TimeOff(1, 4), 1)
    assert time_off(off(5, 9, "B"), off(10, 20, "C")) == (TimeOff(4, 8, 1), TimeOff(12, 19, 2), 1)


def test_the_way_to_time_off_may_be_a_chain_of_lanes():
    travel = [[0, 9, 2], [9, 0, 2], [2, 2, 0]]
    truck = driver("T1", "A", time_off=[off(5, 20, "B")])
    problem, warnings = settled(truck, travel_hours=travel)
    assert (problem.vehicles[0].time_off, warnings) == ((TimeOff(4, 19, 1),), [])


def test_a_loaded_truck_takes_the_time_off_that_has_begun_where_it_stands():
    problem, warnings = settled(loaded(time_off=[off(1, 20, "A")]), loads=[job("AB", 1)])
    assert (problem.vehicles[0].time_off, warnings) == ((TimeOff(0, 19),), [])

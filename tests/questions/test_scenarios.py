from copy import deepcopy

import pytest

import dvap
from dvap.documents.schemas.questions import ComparisonSchema
from dvap.questions.scenarios import comparison_table, scenario_instances
from tests.support.cases import docks, faults, group, load, truck, week

# The one truck can carry both loads, the second 4 periods late and after an empty move back.
WAITING = week(
    "M5",
    groups=[group(hire_cost=9)],
    vehicles=[truck("P1", "A")],
    loads=[load("AB", 1, count=2, backlog_penalty=[1] * 6)],
)


def column(table, *path):
    values = table["scenarios"]
    for key in path:
        values = [value[key] for value in values]
    return values


@pytest.mark.parametrize(
    ("changes", "objectives", "hires"),
    [
        ([{"backlog_penalty": p} for p in (0, 1, 2)], [4, 8, 9], [0, 0, 1]),
        ([{"scale": {"backlog_penalty": f}} for f in (0, 1, 2)], [4, 8, 9], [0, 0, 1]),
        ([{"hire_cost": price} for price in (0, 7, 20)], [0, 7, 8], [None, 1, 0]),
        ([{"scale": {"hire_cost": f}} for f in (0.5, 2)], [4.5, 8], [1, 0]),
    ],
)
def test_a_sweep_finds_where_hiring_begins_to_pay(changes, objectives, hires):
    before = deepcopy(WAITING)
    table = dvap.compare(WAITING, [c | {"name": f"step {k}"} for k, c in enumerate(changes)])
    assert column(table, "objective") == objectives
    for found, expected in zip(column(table, "kpis", "vehicles_hired"), hires, strict=True):
        assert expected in (found, None)
    assert before == WAITING


def test_the_fleet_at_hand_is_compared_with_hiring():
    table = dvap.compare(WAITING, [{"name": f"M{n}", "model": f"m{n}"} for n in range(1, 6)])
    assert column(table, "name") == column(table, "model") == ["M1", "M2", "M3", "M4", "M5"]
    assert column(table, "objective") == [10, 9, 10, 12, 8]
    assert column(table, "cost") == [0, 9, 0, 8, 8]
    assert column(table, "kpis", "loads_served") == [1, 2, 1, 2, 2]
    assert ComparisonSchema().validate(table) == {}


@pytest.mark.parametrize(
    ("change", "objective"),
    [
        ({}, 20),
        ({"edit_terminals": [{"id": "A", "unload_capacity": None}]}, 30),
        ({"edit_groups": [{"id": " own ", "profit": "11"}]}, 22),
        ({"edit_loads": [{"id": "AB", "profit": 15}]}, 25),
        ({"withdraw_loads": ["AB"]}, 10),
        ({"withdraw_loads": ["AB"], "add_loads": [load("AB", 1, profit=1)]}, 11),
        ({"add_loads": [load("BC", 1)], "add_vehicles": [truck("P3", "B")]}, 30),
        ({"remove_vehicles": ["P1"]}, 10),
    ],
)
def test_each_kind_of_change_reaches_the_solve(change, objective):
    base = week(terminals=docks(A=[1, 1, 1, 1, 0, 1]))
    assert column(dvap.compare(base, [change | {"name": "it"}]), "objective") == [objective]


def test_removing_a_truck_without_a_plate_renames_no_other():
    base = week(vehicles=[{"group": "own", "terminal": "A", "period": 1, "count": 3}])
    scenario = {"name": 7, "remove_vehicles": ["own-2"], "options": {"time_limit_s": 5}}
    [(name, instance)] = scenario_instances({"instance": base, "scenarios": [scenario]})
    assert (name, instance["options"]) == ("7", {"gap": 0, "time_limit_s": 5})
    assert instance["vehicles"] == [truck("own-1", "A"), truck("own-3", "A")]


def test_a_scenario_without_a_result_keeps_its_row():
    table = comparison_table([("failed", None)])
    assert {key for key, value in table["scenarios"][0].items() if value is not None} == {"name"}
    assert ComparisonSchema().validate(table) == {}


@pytest.mark.parametrize(
    ("change", "pointer", "detail"),
    [
        ({"name": "base"}, "/name", "repeated name 'base'"),
        ({"modle": "M2"}, "/modle", "did you mean 'model'?"),
        ({"hire_cost": 5}, "/hire_cost", "no group has a hire_cost"),
        ({"scale": {"backlog_penalty": 2}}, "/scale/backlog_penalty", "no backlog_penalty"),
        ({"backlog_penalty": [1, 2]}, "/backlog_penalty", "the horizon has 6 periods"),
        ({"edit_groups": [{"id": "onw"}]}, "/edit_groups/0/id", "did you mean 'own'?"),
        (
            {"edit_groups": [{"id": "own", "empty_cost": None}]},
            "/edit_groups/0/empty_cost",
            "required",
        ),
        (
            {"edit_loads": [{"id": "CA", "last_period": 3}]},
            "/edit_loads/0/last_period",
            "ends before",
        ),
        ({"add_loads": [load("AZ", 1)]}, "/add_loads/0/to", "unknown terminal 'Z'"),
        ({"add_vehicles": [truck("P1", "B")]}, "/add_vehicles/0/id", "already a truck 'P1'"),
        ({"withdraw_loads": ["ZZ"]}, "/withdraw_loads/0", "unknown load 'ZZ'"),
        ({"remove_vehicles": ["P2"]}, "", "vehicle of load 'CA': unknown plate 'P2'"),
    ],
)
def test_a_fault_points_at_the_change_that_causes_it(change, pointer, detail):
    base = week(loads=[load("CA", 4, vehicle="P2")])
    found = faults(dvap.compare, base, [{"name": "base"}, {"name": "it"} | change])
    assert list(found) == [f"#/scenarios/1{pointer}"]
    assert detail in found[f"#/scenarios/1{pointer}"]


def test_a_request_needs_a_few_scenarios_and_one_webhook():
    assert faults(dvap.compare, week(), []) == {"#/scenarios": "must not be empty"}
    many = [{"name": k} for k in range(51)]
    assert "DVAP_MAX_SCENARIOS" in faults(dvap.compare, week(), many)["#/scenarios"]
    hooked = week(webhook={"url": "https://tms.example/"})
    assert list(faults(dvap.compare, hooked, many[:1])) == ["#/instance/webhook"]

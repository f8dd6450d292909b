"""Bad input is refused with its place and its cause."""

import json
import math
import random

import pytest

from dvap import DvapError, InvalidInstance, validate
from dvap.documents import decode, read_problem
from dvap.samples.generate import generate
from tests.support.samples import CLOCKED, GONE, INDEXED, WEEK, changed, faults

LANE = {"from": "Rio", "to": "7", "value": 1}


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("model", "M6", "one of M1, M2"),
        ("model", GONE, "is required"),
        ("horizon", None, "must not be null"),
        ("horizon/periods", 0, "at least 1"),
        ("terminals", [], "must not be empty"),
        ("loads", {}, "must be a list"),
        ("loads/0", "L1", "must be an object"),
        ("loads/0/to", "Rioo", "unknown terminal 'Rioo'; did you mean 'Rio'?"),
        ("loads/0/from", "SAO PAULO", "did you mean 'São Paulo'?"),
        ("loads/1/id", " L1", "repeated id 'L1'; #/loads/0"),
        ("loads/0/id", " ", "blank"),
        ("loads/0/id", 1.5, "text or a whole number"),
        ("loads/0/id", "a\ud800", "surrogate"),
        ("loads/0/id", "x" * 201, "at most 200"),
        ("loads/0/proft", 3, "unknown field 'proft'; did you mean 'profit'?"),
        ("loads/0/origin", None, "unknown field"),
        ("loads/1/period", 7, "outside the horizon, 1 to 6"),
        ("loads/1/period", GONE, "period or time is required"),
        ("loads/0/last_period", 1, "ends before it starts"),
        ("loads/0/count", 2.9, "whole number"),
        ("loads/0/count", True, "must be a number"),
        ("loads/0/count", "1_0", "must be a number"),
        ("loads/0/count", "1.000", "ambiguous"),
        ("loads/0/profit", "1,250", "ambiguous"),
        ("loads/0/profit", "1.250,00", "ambiguous"),
        ("loads/0/profit", "nan", "must be a number"),
        ("loads/0/profit", 1e30, "at most 1,000,000,000"),
        pytest.param("loads/0/profit", -(10**5000), "over 30 digits", id="huge"),
        ("loads/0/required", 2, "true or false"),
        ("loads/0/vehicle", "ABC2", "unknown plate 'ABC2'; did you mean 'ABC1'?"),
        ("loads/0/backlog_penalty", [1, 2], "has 2 values, but the horizon has 6"),
        ("vehicles/0/group", "owm", "unknown group"),
        ("vehicles/0/count", 2, "a plate is one truck"),
        ("groups/0/hire_cost", -1, "must not be negative"),
        ("groups/0/end_at", [], "must not be empty"),
        ("groups/0/profit", GONE, "required in M3, for the lane from 'São Paulo' to 'Rio'"),
        ("groups/0/empty_cost/0/1", -1, "must not be negative"),
        ("groups/0/empty_cost/0/1", math.nan, "NaN"),
        ("groups/0/empty_cost/1/1", math.inf, "at most"),
        ("groups/0/empty_cost/0/1", True, "must be a number"),
        ("groups/0/empty_cost/0/1", 10**400, "at most"),
        ("groups/1/allowed/0/1", 0.5, "true or false"),
        ("travel_periods", [[0, 1], [1, 0]], "is 2 x 2, but there are 3 terminals"),
        ("travel_periods", [[0, 1, 1], [1, 0, 1]], "is 2 x 3"),
        ("travel_periods", GONE, "travel_periods or travel_hours is required"),
        ("travel_periods/1", [1, 0], "has 2 values"),
        ("travel_periods/1", 3, "must be a list"),
        ("travel_periods/1/0", 1.5, "whole number"),
        ("travel_periods/1/0", 0, "at least 1"),
        ("metadata", {"a": math.nan}, "plain JSON"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_one_fault_in_a_field(path, value, words):
    found = faults(changed({path: value}))
    assert list(found) == [f"#/{path}"]
    assert words in found[f"#/{path}"]


@pytest.mark.parametrize(
    ("changes", "at", "words"),
    [
        ({"loads/1/time": "03/04/2026"}, "loads/1/time", "ambiguous"),
        ({"loads/1/time": "2026-03-02T08.5"}, "loads/1/time", "not an ISO 8601"),
        ({"loads/1/time": "2026-03-02-03:00"}, "loads/1/time", "not an ISO 8601"),
        ({"loads/1/time": "2026-03-02 16:00 PM"}, "loads/1/time", "not an ISO 8601"),
        ({"loads/1/time": 1772442000}, "loads/1/time", "not an ISO 8601"),
        ({"loads/1/time": "2026-02-30T08:00"}, "loads/1/time", "not a real time"),
        ({"loads/1/period": 1}, "loads/1/time", "not both"),
        ({"loads/1/last_time": "2026-03-03"}, "loads/1/last_time", "start or the end of that day"),
        ({"loads/1/last_time": "2026-03-02T17:59"}, "loads/1/last_time", "ends before it starts"),
        ({"loads/1/last_period": 3}, "loads/1/last_period", "ends before it starts"),
        ({"loads/0/time": GONE, "loads/0/period": 4}, "loads/0/last_time", "ends before"),
        ({"horizon/start": GONE}, "horizon/start", "is required"),
        ({"horizon/start": "9999-12-31T00:00Z"}, "horizon/start", "1900 to 2999"),
        ({"horizon/start": "2026-03-02T06:00"}, "vehicles/1/time", "horizon.start needs one"),
        ({"horizon/period_hours": GONE}, "horizon/period_hours", "is required"),
        ({"travel_periods": 1}, "travel_hours", "not both"),
        ({"travel_hours": 10**5}, "travel_hours", "over 10,000 periods"),
        ({"distance_km": GONE, "groups/0/profit": 1}, "groups/0/empty_cost/default/per_km", "km"),
        (
            {"distance_km/1/0": None, "groups/0/empty_cost": 1, "distance_km/1/2": None},
            "groups/0/profit",
            "no value for the lane from 'Rio' to '7'",
        ),
        ({"groups/0/profit/per_km": 1e8}, "groups/0/profit", "over 1,000,000,000"),
        ({"groups/1/empty_cost": {"lanes": [LANE]}}, "groups/1/empty_cost", "no value"),
        ({"groups/1/allowed/default": GONE}, "groups/1/allowed", "no value"),
        ({"groups/1/allowed/lanes": [LANE, LANE]}, "groups/1/allowed/lanes/1", "repeated lane"),
        ({"groups/1/allowed/lanes/0/to": "X"}, "groups/1/allowed/lanes/0/to", "unknown terminal"),
        ({"groups/1/allowed/lanes/0/value": GONE}, "groups/1/allowed/lanes/0/value", "required"),
        ({"groups/1/allowed/per_km": 1}, "groups/1/allowed/per_km", "unknown field"),
        ({"groups/0/end_at": ["Rio", "X"]}, "groups/0/end_at/1", "unknown terminal"),
        ({"loads/0/groups": ["gren"]}, "loads/0/groups/0", "did you mean 'green'"),
        ({"loads/0/groups": ["green"], "loads/0/vehicle": "ABC1"}, "loads/0/vehicle", "'own'"),
        ({"loads/0/required": 1, "loads/0/unserved_penalty": 0}, "loads/0/unserved_penalty", "req"),
        ({"backlog_penalty": [0, 0, None, 0, 0, 0]}, "backlog_penalty/2", "not null"),
        ({"options": {"solver": "cplex"}}, "options/solver", "cbc, gurobi"),
        ({"options": {"time_limit_s": 0}}, "options/time_limit_s", "at least"),
        ({"webhook": {"url": "file:///plan"}}, "webhook/url", "http or https"),
        ({"webhook": {"url": "https://tms.example/\r\nA: b"}}, "webhook/url", "http or https"),
        ({"webhook": {"url": "https://[tms.example"}}, "webhook/url", "http or https"),
    ],
)
def test_one_fault_between_fields(changes, at, words):
    found = faults(changed(changes, CLOCKED))
    assert list(found) == [f"#/{at}"]
    assert words in found[f"#/{at}"]


def test_all_faults_come_in_one_answer():
    changes = {
        "colour": "red",
        "groups/1/empty_cost": math.nan,
        "vehicles/1/period": 9,
        "loads/0/count": 0.5,
        "loads/0/to": "Nowhere",
        "loads/1/id": "L1",
    }
    assert set(faults(changed(changes))) == {f"#/{path}" for path in changes}


def test_a_flood_of_faults_is_cut_short():
    found = faults(changed({"loads": [{}] * 5000}))
    assert len(found) == 101
    assert "more faults" in found["#"]


def test_users_text_is_escaped_in_faults():
    ((pointer, detail),) = faults({**INDEXED, "a/b~ \x1b[2J\n\ud800": 1}).items()
    assert pointer == "#/a~1b~0%20%1B%5B2J%0A%3F"
    assert detail.isprintable()


@pytest.mark.parametrize(
    ("setting", "needed", "changes"),
    [
        ("PERIODS", 6, {}),
        ("TERMINALS", 3, {}),
        ("GROUPS", 2, {}),
        ("VEHICLES", 3, {}),
        ("LOADS", 2, {}),
        ("TRUCKLOADS", 4, {}),
        ("LANES", 18, {}),
        ("LANES", 27, {"loads/0/vehicle": "ABC1"}),
        ("NODES", 36, {}),
        ("MOVES", 108, {}),
        ("DEPARTURES", 12, {}),
        ("DEPARTURES", 16, {"loads/0/last_period": 6, "loads/1/last_period": 6}),
        ("TIME_LIMIT_S", 90, {"options": {"time_limit_s": 90}}),
        ("METADATA_BYTES", 10, {"metadata": {"a": "ã"}}),
    ],
)
def test_a_limit_is_exact_and_named(monkeypatch, setting, needed, changes):
    monkeypatch.setenv(f"DVAP_MAX_{setting}", str(needed))
    read_problem(changed(changes))
    monkeypatch.setenv(f"DVAP_MAX_{setting}", str(needed - 1))
    with pytest.raises(InvalidInstance, match=rf"limit of {needed - 1} \(DVAP_MAX_{setting}\)"):
        read_problem(changed(changes))


def test_the_default_time_limit_obeys_the_limit(monkeypatch):
    monkeypatch.setenv("DVAP_MAX_TIME_LIMIT_S", "10")
    assert read_problem(INDEXED).options.time_limit_s == 10


def test_a_mistyped_limit_is_not_the_callers_fault(monkeypatch):
    monkeypatch.setenv("DVAP_MAX_LOADS", "many")
    with pytest.raises(DvapError, match="DVAP_MAX_LOADS must be a whole number"):
        validate(INDEXED)


def test_a_small_body_cannot_describe_a_huge_network():
    document = {
        "model": "M2",
        "horizon": {"periods": 2000},
        "terminals": [{"id": k} for k in range(1000)],
        "travel_periods": 1,
        "groups": [{"id": k, "empty_cost": k} for k in range(2000)],
    }
    with pytest.raises(InvalidInstance, match=r"2,000 different empty_cost.*DVAP_MAX_NETWORK_MB"):
        read_problem(document)


def test_ten_times_the_papers_size_is_within_the_limits():
    assert validate(generate("M5", groups=20, vehicles=1300, loads=3000, terminals=106))["valid"]


def _paths(value, path=""):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield f"{path}{key}"
            yield from _paths(inner, f"{path}{key}/")


def test_no_input_raises_anything_else():
    junk = [GONE, None, True, 0, -1, 2, 1.5, 10**9, 10**400, math.nan, math.inf, 1e-320, "", "Rio"]
    junk += ["\ud800", "9999-12-31T24:00-23:59", "0001-01-01T00:00+23:59", "2026-03-02T06:00"]
    junk += [[], [[]], [None], [{}], [[1]], [1, "x"], {}, {"default": {}}, {"per_km": 0}, LANE]
    junk += [{"lanes": [[]]}, {"lanes": [{"from": [], "to": []}]}, {"_schema": 1}, {"\ud800": 1}]
    full = {
        "options": {"gap": 0, "solver": "cbc", "time_limit_s": 1, "marginal_values": False},
        "webhook": {"url": "https://tms.example/"},
        "metadata": {"a": 1},
        "backlog_penalty": [1] * 6,
        "groups/0/end_at": ["Rio"],
        "loads/0/groups": ["own"],
        "loads/0/vehicle": "ABC1",
        "loads/1/last_period": 5,
    }
    road = {
        "load_hours": 1,
        "docks_after_horizon": True,
        "terminals/0/open": {"mon-fri": ["08:00-17:00"]},
        "terminals/2/open": [{"days": ["mon"], "from": "08:00", "to": "02:00"}],
        "groups/0/loaded_cost": {"default": 1, "lanes": [{"from": "BER", "to": "BER", "value": 2}]},
        "groups/1/hours": {"preset": "US", "total_hours": 60},
        "vehicles/0": {
            "group": "own",
            "lat": 50,
            "lon": 8,
            "time": "27/03/2026",
            "end_at": ["BER"],
        },
        "vehicles/0/hours_used": {"driving": 1},
        "vehicles/0/last_time": "2026-04-03T18:00",
        "loads/0/delivery_period": 400,
        "loads/0/last_delivery_time": "2026-04-03T18:00",
        "loads/0/metadata": {"a": 1},
    }
    bases = [changed(full), changed(full, CLOCKED), changed(road, WEEK)]
    rng, valid = random.Random(1), 0
    for _ in range(3000):
        document = rng.choice(bases)
        for _ in range(rng.randint(1, 3)):
            document = changed({rng.choice([*_paths(document)]): rng.choice(junk)}, document)
        answer = validate(decode(json.dumps(document).encode()))
        json.dumps(answer, ensure_ascii=False).encode()
        valid += answer["valid"]
        if answer["valid"]:  # so it can be stored and sent on as strict JSON
            json.dumps(document, allow_nan=False, ensure_ascii=False).encode()
    assert 50 < valid < 1000

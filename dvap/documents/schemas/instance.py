"""The instance, field by field. What depends on several fields is in `consistency`."""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from marshmallow import ValidationError

from dvap.documents.faults import shown
from dvap.documents.limits import MAX_MONEY, MAX_TRAVEL_PERIODS, excess
from dvap.documents.schemas.fields import Choice, Described, Flag, Number, Text, Time, Whole
from dvap.documents.schemas.legs import EarlierPlanSchema
from dvap.documents.schemas.records import ListOf, Part, Record, Records
from dvap.documents.schemas.tables import ByPeriod, LaneTable
from dvap.problem import MODELS

_PENALTY = Number("A penalty.", 150, allow_none=False)
_ID = Text("An id.", "SAO", allow_none=False)
_LANES = "A lane table: one value, a matrix (row = from), `per_km`, or `default` and `lanes`."


class Url(Described):
    def __init__(self, description: str, example: str, **options: Any):
        spec = {"type": "string", "format": "uri", "maxLength": 2000}
        super().__init__(description, example, spec, **options)

    def read(self, value: Any) -> str:
        # The message leaves the value out, since an address may hold a secret.
        url = value.strip() if isinstance(value, str) else ""
        if len(url) > self.spec["maxLength"]:
            raise ValidationError(f"must be at most {self.spec['maxLength']} characters")
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or not url.isprintable() or " " in url:
            raise ValidationError("must be an http or https address, such as https://tms.example/")
        return url


class Metadata(Described):
    def __init__(self, description: str, example: object):
        super().__init__(description, example, {"type": "object"})

    def read(self, value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise ValidationError(f"must be an object, not {shown(value)}")
        try:
            body = json.dumps(
                value, allow_nan=False, ensure_ascii=False, separators=(",", ":")
            ).encode()
        except (ValueError, TypeError, RecursionError):
            raise ValidationError(
                "must be plain JSON, without NaN, infinite numbers or halves of surrogate pairs"
            ) from None
        if detail := excess("metadata_bytes", len(body), "bytes"):
            raise ValidationError(detail)
        return json.loads(body)


def _some(values: list[Any]) -> None:
    if not values:
        raise ValidationError("must not be empty")


class HorizonSchema(Record):
    periods = Whole("The number of periods, T. They count from 1.", 36, required=True)
    start = Time(
        "When period 1 begins. Clock times need it, and are read in its offset if they have none.",
        "2026-03-02T06:00:00-03:00",
    )
    period_hours = Number(
        "The length of a period, to the second. `start` and `travel_hours` need it.", 4, 0.01, 744
    )


class TerminalSchema(Record):
    id = Text("Unique among the terminals.", "SAO", required=True)
    name = Text("Shown in the report.", "São Paulo")
    lat = Number("Latitude in degrees.", -23.55, -90, 90)
    lon = Number("Longitude in degrees.", -46.63, -180, 180)
    unload_capacity = ByPeriod(
        Whole("Loaded arrivals.", 3, low=0),
        "Most loaded arrivals in a period: one number, or a list of T. Null is no limit. "
        "M1 and M2 ignore it.",
        3,
    )


class GroupSchema(Record):
    id = Text("Unique among the groups.", "own", required=True)
    profit = LaneTable(
        Number("A profit.", 1200, -MAX_MONEY),
        f"What a loaded move earns; it may be negative. M2 and M5 ignore it. {_LANES}",
        {"per_km": 2.4},
    )
    empty_cost = LaneTable(
        Number("A cost.", 900),
        f"What an empty move costs. {_LANES}",
        {"per_km": 3.1},
        required=True,
    )
    allowed = LaneTable(
        Flag("Whether the lane may be driven.", False),
        "The lanes that the group may drive, loaded or empty; by default all. "
        "One value, a matrix (row = from), or `default` and `lanes`.",
        {"default": True, "lanes": [{"from": "SAO", "to": "RIO", "value": False}]},
        per_km=False,
    )
    hire_cost = Number(
        "The price of one more truck, in M2 and M5. Without it the group cannot be hired.", 4500
    )
    max_hires = Whole("Most trucks to hire; by default no limit.", 5, low=0)
    end_at = ListOf(
        _ID,
        "Each truck's last position is one of these terminals, even if it arrives after T.",
        ["SAO"],
        validate=_some,
    )


class VehicleSchema(Record):
    alternatives = (("period", "time", True),)

    id = Text("The plate. Without it, trucks are numbered within their group.", "FKT2A41")
    group = Text("The id of its group.", "own", required=True)
    terminal = Text("Where it becomes free.", "SAO", required=True)
    period = Whole("When it is free there. Give this or `time`.", 1)
    time = Time(
        "When it is free there, rounded up to a period's beginning.", "2026-03-02T09:30:00Z"
    )
    count = Whole("How many such trucks; 1 with a plate.", 1, load_default=1)


class LoadSchema(Record):
    alternatives = (("period", "time", True), ("last_period", "last_time", False))

    id = Text("Unique among the loads.", "CTE-1001", required=True)
    origin = Text("The terminal where it is loaded.", "SAO", required=True, data_key="from")
    to = Text("The terminal where it is unloaded.", "RIO", required=True)
    period = Whole("Its first departure. Give this or `time`.", 2)
    time = Time("When it is ready, rounded up to a period's beginning.", "2026-03-02T09:30:00Z")
    last_period = Whole("Its latest departure; by default its own period, or T in M4 and M5.", 4)
    last_time = Time(
        "Its latest departure, rounded down to a period's beginning.",
        "2026-03-02T21:00:00Z",
        deadline=True,
    )
    count = Whole("How many truckloads.", 1, load_default=1)
    profit = Number("What each earns, in place of the lane's profit.", 1850, -MAX_MONEY)
    backlog_penalty = ByPeriod(
        _PENALTY, "What each pays for a period of waiting: one number, or a list of T.", 150
    )
    groups = ListOf(_ID, "The groups that may carry it; by default all.", ["own"])
    vehicle = Text("Only the truck with this plate may carry it.", "FKT2A41")
    required = Flag("Whether it must be served; by default only in M2, M4 and M5.", False)
    unserved_penalty = Number("It may be refused, at this price for each truckload.", 500)


def _within_time_limit(seconds: float) -> None:
    if detail := excess("time_limit_s", seconds, "seconds"):
        raise ValidationError(detail)


class OptionsSchema(Record):
    time_limit_s = Number(
        "Seconds after which the best plan so far is returned; by default 60.",
        30,
        low=0.001,
        validate=_within_time_limit,
    )
    gap = Number(
        "The proved relative gap at which a plan counts as optimal; by default 0.0001. "
        "0 asks for the exact optimum.",
        0.001,
        high=1,
    )
    solver = Choice("By default the setting DVAP_SOLVER, or else CBC.", ["cbc", "gurobi"])
    marginal_values = Flag(
        "Also estimate what one more truck and one more unloading slot are worth.", True
    )


class WebhookSchema(Record):
    url = Url("Is sent the job when it ends.", "https://tms.example/hooks/dvap", required=True)


class EnvelopeSchema(Record):
    """What a request says about its job, not about the problem."""

    webhook = Part(
        WebhookSchema, "Where to report the end of the job.", {"url": "https://tms.example/hook"}
    )
    metadata = Metadata("Your own small object, echoed in the job and the webhook.", {"week": 10})


class _ProblemSchema(Record):
    alternatives = (("travel_periods", "travel_hours", True),)

    model = Choice(
        "M1: most profit. M2: serve all at least cost, with hiring. M3: M1 with unloading "
        "capacity. M4: M3, but all loads are served and may wait. M5: M4 at least cost, with "
        "hiring.",
        list(MODELS),
        required=True,
    )
    horizon = Part(HorizonSchema, "The periods to plan.", {"periods": 36}, required=True)
    terminals = Records(
        TerminalSchema,
        "The places. Matrices follow this order.",
        {"id": "SAO"},
        "terminals",
        required=True,
        validate=_some,
    )
    travel_periods = LaneTable(
        Whole("Periods.", 2, high=MAX_TRAVEL_PERIODS),
        f"Periods that a move takes; null where there is no lane. Or give `travel_hours`. {_LANES}",
        [[0, 2], [2, 0]],
    )
    travel_hours = LaneTable(
        Number("Hours.", 7.5, high=10**6),
        f"Hours that a move takes, rounded up to periods; null where there is no lane. {_LANES}",
        [[0, 7.5], [7.5, 0]],
    )
    distance_km = LaneTable(
        Number("Kilometres.", 430, high=10**6),
        "Kilometres, for `per_km` and for the figures in the result. "
        "One value, a matrix (row = from), or `default` and `lanes`.",
        [[0, 430], [430, 0]],
        per_km=False,
    )
    groups = Records(
        GroupSchema,
        "Kinds of truck, each with its own rates and lanes.",
        {"id": "own", "profit": 1200, "empty_cost": 900},
        "groups",
        required=True,
        validate=_some,
    )
    vehicles = Records(
        VehicleSchema,
        "The fleet at hand.",
        {"group": "own", "terminal": "SAO", "period": 1},
        "vehicles",
    )
    loads = Records(  # type: ignore[assignment]  # marshmallow takes fields off the class
        LoadSchema,
        "The full truckloads on offer.",
        {"id": "CTE-1001", "from": "SAO", "to": "RIO", "period": 2},
        "loads",
    )
    backlog_penalty = ByPeriod(
        _PENALTY, "The `backlog_penalty` of loads that give none; by default 0.", 150
    )
    options = Part(OptionsSchema, "How to solve it.", {"time_limit_s": 30})
    earlier_plan = Part(
        EarlierPlanSchema,
        "Makes this a re-plan: what has left stays, and the rest changes only where that pays.",
        {"period": 3, "itineraries": []},
    )


class InstanceSchema(EnvelopeSchema, _ProblemSchema):
    """A planning problem: terminals, lanes, trucks and loads over a horizon."""

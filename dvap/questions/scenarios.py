"""What if: one instance under several named changes, and the results side by side."""

from collections.abc import Iterable, Iterator
from typing import Any

from dvap.documents import read_problem
from dvap.documents.faults import refuse, shown, within
from dvap.documents.schemas.fields import Number
from dvap.documents.schemas.questions import ComparisonRequestSchema
from dvap.documents.schemas.records import blank
from dvap.errors import Fault, InvalidInstance
from dvap.plan.figures import Breakdown, tidy, total_cost
from dvap.problem import Json, Problem
from dvap.questions.draft import Draft, record_id

_COLUMNS = ("model", "sense", "status", "objective", "bound", "gap", "breakdown", "kpis")
_AMOUNT = Number("An amount.", 1)


def scenario_instances(request: Any) -> list[tuple[str, Json]]:
    """Each scenario's name and valid instance. Raises `InvalidInstance`."""
    data = ComparisonRequestSchema().read(request)
    base = dict(data["instance"])
    if not blank(base.pop("webhook", None)):
        detail = "a comparison has one webhook: put it beside `scenarios`"
        refuse([Fault("#/instance/webhook", detail)])
    with within("#/instance"):
        problem = read_problem(base)
    instances: dict[str, Json] = {}

    def faults() -> Iterator[Fault]:
        for k, scenario in enumerate(data["scenarios"]):
            at, name = f"#/scenarios/{k}", scenario["name"]
            if name in instances:
                yield Fault(f"{at}/name", f"repeated name {shown(name)}")
            instances[name] = base
            try:
                instances[name] = _changed(base, problem, request["scenarios"][k], scenario, at)
            except InvalidInstance as error:
                yield from error.faults

    refuse(faults())
    return list(instances.items())


def comparison_table(results: Iterable[tuple[str, Json | None]]) -> Json:
    """The table, from each scenario's name and its result, or None where it has none."""
    rows = []
    for name, result in results:
        row: Json = {"name": name, **{column: result and result[column] for column in _COLUMNS}}
        parts = row["breakdown"]
        rows.append(row | {"cost": parts and tidy(total_cost(Breakdown(**parts)))})
    return {"scenarios": rows}


def _changed(base: Json, problem: Problem, written: Json, scenario: Json, at: str) -> Json:
    """`scenario` is `written` as its schema reads it."""
    draft = Draft(base, problem, written, at)
    if "model" in scenario:
        draft.document["model"] = scenario["model"]
    if "hire_cost" in scenario:
        for group in _hireable(draft, "hire_cost"):
            group["hire_cost"] = scenario["hire_cost"]
    if "backlog_penalty" in scenario:
        draft.document["backlog_penalty"] = written["backlog_penalty"]
        for load in draft.records("loads"):
            load.pop("backlog_penalty", None)
    for kind in ("terminals", "groups", "loads"):
        draft.edit(kind)
    draft.amend(_remove_vehicles(draft))
    factors = scenario.get("scale", {})
    if "hire_cost" in factors:
        _scale(_hireable(draft, "scale", "hire_cost"), "hire_cost", factors["hire_cost"])
    if "backlog_penalty" in factors:
        holders = [draft.document, *draft.records("loads")]
        holders = [holder for holder in holders if not blank(holder.get("backlog_penalty"))]
        if not holders:
            draft.fault("scale", "backlog_penalty", detail="there is no backlog_penalty to scale")
        _scale(holders, "backlog_penalty", factors["backlog_penalty"])
    return draft.finish()


def _hireable(draft: Draft, *path: str) -> list[Json]:
    groups = [group for group in draft.records("groups") if not blank(group.get("hire_cost"))]
    if not groups:
        draft.fault(*path, detail="no group has a hire_cost; give one a price with edit_groups")
    return groups


def _scale(records: list[Json], key: str, factor: float) -> None:
    for record in records:
        if isinstance(record[key], list | tuple):
            record[key] = [_AMOUNT.read(amount) * factor for amount in record[key]]
        else:
            record[key] = _AMOUNT.read(record[key]) * factor


def _remove_vehicles(draft: Draft) -> set[str]:
    """Return the ids of the trucks that stay."""
    problem = draft.problem
    trucks = {vehicle.id for vehicle in problem.vehicles}
    if "remove_vehicles" not in draft.changes:
        return trucks
    # Trucks without a plate get their id as one, so that removing one renames no other.
    plated = {name: record for record in draft.records("vehicles") if (name := record_id(record))}
    records = {
        vehicle.id: {
            "id": vehicle.id,
            "group": problem.groups[vehicle.group].id,
            "terminal": problem.terminals[vehicle.terminal].id,
            "period": vehicle.period + 1,
        }
        for vehicle in problem.vehicles
    } | plated
    gone = {name for _, name in draft.names("remove_vehicles", "truck", records)}
    draft.document["vehicles"] = [record for name, record in records.items() if name not in gone]
    return trucks - gone

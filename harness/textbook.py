"""The paper's arc model, written straight down and handed whole to a MIP solver.

It is the oracle for small instances and the speed baseline for large ones. To be a second opinion
it shares no code with dvap: it reads a clean JSON document itself, and validates nothing.

    python harness/textbook.py instance.json [--solver highs|cbc] [--seconds 600] [--gap 0]
"""

import argparse
import json
import math
import time
from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

Json = dict[str, Any]
Array = np.ndarray[Any, Any]
Program = tuple[Array, Any, Array, Array]  # cost, matrix, and each row's lower and upper limit
Answer = tuple[str, float | None, float | None]  # status, cost, bound

_FEW_VARIABLES = 20_000  # up to which HiGHS's first heuristic takes longer than its proof


class Instance:
    """The document as arrays. Periods count from 1, so index 0 of a by-period array is unused."""

    def __init__(self, document: Json) -> None:
        self.document, self.model = document, document["model"]
        self.maximise = self.model in ("M1", "M3", "M4")
        self.periods = document["horizon"]["periods"]
        self.terminals = {terminal["id"]: i for i, terminal in enumerate(document["terminals"])}
        self.groups = {group["id"]: group for group in document["groups"]}
        self.loads = {load["id"]: load for load in document.get("loads", [])}
        if "travel_periods" in document:
            travel = self.by_lane(document["travel_periods"])
        else:
            hours = self.by_lane(document["travel_hours"]) / document["horizon"]["period_hours"]
            travel = np.maximum(1, np.ceil(hours - 1e-9))
        lane = ~np.isnan(travel) & ~np.eye(len(travel), dtype=bool)
        self.travel = np.where(lane, travel, 1).astype(int)
        groups = self.groups.items()
        self.allowed = {v: lane & (self.by_lane(g.get("allowed", True)) > 0) for v, g in groups}
        self.empty_cost = {v: self.by_lane(g["empty_cost"]) for v, g in groups}
        self.profit = {v: self.by_lane(g.get("profit", 0)) for v, g in groups}
        self.may_end = {
            v: np.isin(list(self.terminals), g.get("end_at", list(self.terminals)))
            for v, g in groups
        }
        limits = np.array([self.by_period(t.get("unload_capacity")) for t in document["terminals"]])
        self.capacity = np.where(np.isnan(limits) | (self.model in ("M1", "M2")), np.inf, limits)

    def by_lane(self, table: Any) -> Array:
        if not isinstance(table, dict):
            return np.broadcast_to(np.array(table, float), (len(self.terminals),) * 2)
        if "per_km" in table:
            return self.by_lane(self.document["distance_km"]) * float(table["per_km"])
        values = self.by_lane(table.get("default")).copy()
        for lane in table["lanes"]:
            values[self.lane(lane)] = np.array(lane["value"], float)
        return values

    def by_period(self, value: Any) -> Array:
        return np.concatenate([[0], np.broadcast_to(np.array(value, float), self.periods)])

    def lane(self, record: Json) -> tuple[int, int]:
        return self.terminals[record["from"]], self.terminals[record["to"]]

    def period(self, record: Json, prefix: str = "") -> int | None:
        """A record's period, or with the prefix `last_` its last period."""
        if f"{prefix}time" not in record:
            return record.get(f"{prefix}period")
        horizon = self.document["horizon"]
        start, then = map(datetime.fromisoformat, (horizon["start"], record[f"{prefix}time"]))
        hours = (then.replace(tzinfo=then.tzinfo or start.tzinfo) - start).total_seconds() / 3600
        periods = hours / float(horizon["period_hours"])
        return 1 + (math.floor(periods) if prefix else max(0, math.ceil(periods)))

    def window(self, load: Json) -> Array:
        first, last = self.period(load) or 1, self.period(load, "last_")
        if last is None:
            last = self.periods if self.model in ("M4", "M5") else first
        return np.arange(first, min(last, self.periods) + 1)

    def required(self, load: Json) -> bool:
        by_model = self.model in ("M2", "M4", "M5") and "unserved_penalty" not in load
        return bool(load.get("required", by_model))

    def delay_cost(self, load: Json) -> Array:
        """By period of departure."""
        rates = self.by_period(load.get("backlog_penalty", self.document.get("backlog_penalty", 0)))
        rates[: self.period(load)] = 0
        return np.concatenate([[0], rates.cumsum()])

    def saving(self, load: Json, group: str) -> float:
        """What carrying a load brings, against paying its unserved penalty."""
        profit = load.get("profit", self.profit[group][self.lane(load)]) if self.maximise else 0
        return float(profit + load.get("unserved_penalty", 0))


class Start:
    """The trucks, loads and docks at the first open period, and the cost that is settled.

    Trucks flow by pool: a group, or (group, plate) for a plate that a load names.
    """

    def __init__(self, p: Instance) -> None:
        earlier = p.document.get("earlier_plan", {})
        self.period = earlier.get("period", 1)
        self.demand = {k: load.get("count", 1) for k, load in p.loads.items()}
        self.cost = sum(p.loads[k].get("unserved_penalty", 0) * n for k, n in self.demand.items())
        self.capacity = p.capacity.copy()
        self.hires: Counter[str] = Counter()
        self.stuck = 0  # trucks that are free only after the horizon, and not at their `end_at`
        trucks, unnamed = {}, Counter[str]()
        for record in p.document.get("vehicles", []):
            group = record["group"]
            for _ in range(record.get("count", 1)):
                unnamed[group] += "id" not in record
                name = record.get("id", f"{group}-{unnamed[group]}")
                if (period := p.period(record) or 1) <= p.periods:
                    trucks[name] = group, p.terminals[record["terminal"]], period
        for itinerary in earlier.get("itineraries", []):
            group, legs = itinerary["group"], itinerary["legs"]
            for leg in (leg for leg in legs if leg["period"] < self.period):
                self._drive(p, group, leg)
                free = leg["period"] if leg["kind"] == "hold" else leg["arrival"]
                trucks[itinerary["vehicle"]] = group, p.terminals[leg["to"]], free
            if itinerary["hired"] and itinerary["vehicle"] in trucks:
                self.hires[group] += 1
                self.cost += p.groups[group]["hire_cost"]
        delays = {delay["vehicle"]: p.period(delay) for delay in earlier.get("delays", [])}
        plates = {load.get("vehicle") for load in p.loads.values()}
        self.supply: dict[tuple[str, str | None], Counter[tuple[int, int]]] = {
            (group, None): Counter() for group in p.groups
        }
        for name, (group, i, t) in trucks.items():
            t = max(t, self.period, delays.get(name) or 1)
            if name in earlier.get("out_of_service", []):
                continue
            if t <= p.periods:
                pool = group, name if name in plates else None
                self.supply.setdefault(pool, Counter())[i, t] += 1
            else:
                self.stuck += not p.may_end[group][i]

    def _drive(self, p: Instance, group: str, leg: Json) -> None:
        if leg["kind"] == "empty":
            self.cost += p.empty_cost[group][p.lane(leg)]
        elif leg["kind"] == "loaded":
            load = p.loads[leg["load"]]
            self.demand[leg["load"]] -= 1
            self.cost += p.delay_cost(load)[leg["period"]] - p.saving(load, group)
            if leg["arrival"] <= p.periods:
                self.capacity[p.terminals[leg["to"]], leg["arrival"]] -= 1


def build(p: Instance, start: Start, strand_price: float | None = None) -> Program:
    """Every variable is an integer >= 0.

    With a `strand_price`, required loads may be left at a price of 1 and trucks at that price,
    and nothing else costs anything.
    """
    n, horizon = len(p.terminals), p.periods
    load_row = len(start.supply) * n * horizon
    dock_row = load_row + len(p.loads)
    hire_row = dock_row + n * horizon
    costs, rows, columns, values = [np.zeros(0)], *([np.zeros(0, int)] for _ in range(3))
    size = 0

    def node(v: int, i: Any, t: Any) -> Any:
        return (v * n + i) * horizon + t - 1

    def add(cost: Array, *entries: tuple[Any, int, Any], always: bool = False) -> None:
        nonlocal size
        index = np.arange(size, size + len(cost))
        size += len(cost)
        costs.append(cost * (always or strand_price is None))
        for row, value, where in entries:
            where = np.broadcast_to(where, index.shape)
            rows.append(np.broadcast_to(row, index.shape)[where])
            columns.append(index[where])
            values.append(np.full(where.sum(), value))

    supply, may_hire = np.zeros(load_row), np.full(len(start.supply), np.inf)
    for v, ((group, plate), trucks) in enumerate(start.supply.items()):
        usable = p.allowed[group] | np.eye(n, dtype=bool)
        i, j, t = np.nonzero(usable[:, :, None] & (np.arange(horizon + 1) >= start.period))
        end = t + p.travel[i, j]
        i, j, t, end = (a[(end <= horizon) | p.may_end[group][j]] for a in (i, j, t, end))
        cost = np.where(i == j, 0, p.empty_cost[group][i, j])
        add(cost, (node(v, i, t), 1, True), (node(v, j, end), -1, end <= horizon))
        for (terminal, period), count in trucks.items():
            at = node(v, terminal, period)
            supply[at] = count
            if strand_price is not None:
                add(np.array([strand_price]), (at, 1, True), always=True)
        terms = p.groups[group]
        if not p.maximise and plate is None and "hire_cost" in terms:
            every = np.arange(node(v, 0, 1), node(v + 1, 0, 1))
            may_hire[v] = terms.get("max_hires", np.inf) - start.hires[group]
            limited = np.isfinite(may_hire[v])
            cost = np.full(len(every), terms["hire_cost"])
            add(cost, (every, -1, True), (hire_row + v, 1, limited))
    for k, load in enumerate(p.loads.values()):
        origin, destination = lane = p.lane(load)
        window, delay_cost = p.window(load), p.delay_cost(load)
        window = window[window >= start.period]
        for v, (group, plate) in enumerate(start.supply):
            may_carry = group in load.get("groups", [group]) and load.get("vehicle", plate) == plate
            if may_carry and p.allowed[group][lane]:
                t = window[(window + p.travel[lane] <= horizon) | p.may_end[group][destination]]
                end = t + p.travel[lane]
                add(
                    delay_cost[t] - p.saving(load, group),
                    (node(v, origin, t), 1, True),
                    (node(v, destination, end), -1, end <= horizon),
                    (load_row + k, 1, True),
                    (dock_row + destination * horizon + end - 1, 1, end <= horizon),
                )
        if strand_price is not None and p.required(load):
            add(np.ones(1), (load_row + k, 1, True), always=True)
    demand = np.array(list(start.demand.values()), float)
    required = [p.required(load) for load in p.loads.values()]
    lower = np.r_[supply, demand * required, np.zeros(n * horizon + len(may_hire))]
    upper = np.r_[supply, demand, start.capacity[:, 1:].ravel(), may_hire]
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    matrix = sparse.csr_array(entries, shape=(len(lower), size), dtype=float)
    return np.concatenate(costs), matrix, lower, upper


def with_highs(program: Program, seconds: float, gap: float, offset: float) -> Answer:
    import highspy

    cost, matrix, lower, upper = program
    h = highspy.Highs()
    h.setOptionValue("output_flag", False)
    h.setOptionValue("time_limit", float(seconds))
    h.setOptionValue("mip_rel_gap", float(gap))
    size = len(cost)
    h.setOptionValue("mip_heuristic_run_feasibility_jump", size > _FEW_VARIABLES)
    every = np.arange(size, dtype=np.int32)
    h.addVars(size, np.zeros(size), np.full(size, np.inf))
    h.changeColsCost(size, every, cost)
    h.changeObjectiveOffset(offset)
    h.changeColsIntegrality(size, every, np.ones(size, np.uint8))
    h.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    h.run()
    status, info = h.modelStatusToString(h.getModelStatus()).lower(), h.getInfo()
    return status, info.objective_function_value, info.mip_dual_bound


def with_cbc(program: Program, seconds: float, gap: float, offset: float) -> Answer:
    import mip

    cost, matrix, lower, upper = program
    m = mip.Model(solver_name=mip.CBC)
    m.verbose, m.max_mip_gap = 0, gap
    m.preprocess = 0  # with it on, cbcbox 2.937 calls a wrong answer optimal
    x = [m.add_var(obj=c, var_type=mip.INTEGER) for c in cost.tolist()]
    if offset:
        m.add_var(obj=offset, lb=1, ub=1)
    for r, (start, stop) in enumerate(zip(matrix.indptr, matrix.indptr[1:], strict=False)):
        if start < stop and np.isfinite(upper[r]):
            terms = [x[c] for c in matrix.indices[start:stop]], matrix.data[start:stop].tolist()
            m.add_constr(mip.LinExpr(*terms, -upper[r], "=" if lower[r] == upper[r] else "<"))
    status = m.optimize(max_seconds=seconds).name.lower()
    return status, m.objective_value if m.num_solutions else None, m.objective_bound


def optimise(program: Program, solver: str, seconds: float, gap: float, offset: float) -> Answer:
    cost, matrix, lower, _ = program
    if (lower[np.diff(matrix.indptr) == 0] > 0).any():
        return "infeasible", None, None
    if not len(cost):
        return "optimal", offset, offset
    run = {"highs": with_highs, "cbc": with_cbc}[solver]
    status, *figures = run(program, seconds, gap, offset)
    if "infeasible" in status:
        return "infeasible", None, None
    value, bound = (x if x is not None and abs(x) < 1e30 else None for x in figures)
    if status != "optimal":
        status = "no_solution" if value is None else "feasible"
    return status, value, bound


def solve(document: Json, solver: str = "highs", seconds: float = 600, gap: float = 0) -> Json:
    """`status`, `objective`, `bound` and `gap` as in a result, and `variables` and `seconds`."""
    began = time.perf_counter()
    p = Instance(document)
    start = Start(p)
    program = build(p, start)
    status, *costs = optimise(program, solver, seconds, gap, float(start.cost))
    if start.stuck:
        status, costs = "infeasible", [None, None]
    sign = -1 if p.maximise else 1
    value, bound = (None if cost is None else round(sign * cost, 6) + 0.0 for cost in costs)
    return {
        "status": status,
        "objective": value,
        "bound": bound,
        "gap": None if value is None or bound is None else abs(bound - value) / max(abs(value), 1),
        "variables": len(program[0]),
        "seconds": round(time.perf_counter() - began, 3),
    }


def shortfall(document: Json, solver: str = "highs", seconds: float = 600) -> tuple[int, int]:
    """How many trucks cannot get home, and the fewest required loads that the rest must leave."""
    p = Instance(document)
    start = Start(p)
    price = sum(start.demand.values()) + 1
    status, cost, _ = optimise(build(p, start, price), solver, seconds, 0, 0)
    if status != "optimal" or cost is None:
        raise RuntimeError(f"the shortfall was not proved: {status}")
    return divmod(round(cost) + start.stuck * price, price)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--solver", choices=["highs", "cbc"], default="highs")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--gap", type=float, default=0)
    args = parser.parse_args()
    instance = json.loads(args.instance.read_bytes())
    print(json.dumps(solve(instance, args.solver, args.seconds, args.gap)))

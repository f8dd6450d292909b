"""The residual problem: what is left to decide once the legs that have begun are fixed."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dvap.plan import money
from dvap.plan.docks import capacity_left
from dvap.plan.figures import breakdown, net_cost
from dvap.plan.fleet import (
    Fleet,
    all_moves,
    carried,
    name_routes,
    past_routes,
    trucks_in_service,
)
from dvap.plan.replan.held import Held, held_loads
from dvap.plan.replan.repair import GONE, repaired, way_home
from dvap.plan.replan.told import with_pinned_load
from dvap.plan.schedule.scheduler import leg_key
from dvap.plan.timing import free_after
from dvap.plan.truck import Truck
from dvap.problem import Earlier, Floats, Group, Load, Move, Plan, Problem, Route, Vehicle


class ResidualProblem:
    """Turns a re-plan into an ordinary problem, and that problem's plans back into whole weeks.

    - `problem` has the terminals, periods and groups of the whole, but its own trucks and loads.
    - `keep` is what can still be driven of the earlier plan, as a plan for `problem`.
    - `settled` is the net cost of the legs that have begun.
    - `forced_change_cost` is paid for the loads of trucks that can make no more moves. A whole
      week's net cost, with its changes, is that of its plan for `problem` plus these two.
    - `most_change_cost` is what a plan pays that changes every load.
    - `doomed` says that a truck can make no more moves and is not where it must end, which the
      search cannot know.
    """

    def __init__(self, whole: Problem, earlier: Earlier) -> None:
        self._whole, self._earlier, self._past = whole, earlier, past_routes(whole)
        in_service = [*trucks_in_service(whole, self._past), *self._last_deliveries()]
        trucks = tuple(self._as_it_goes_on(it) for it in in_service if it.period < whole.periods)
        self._past_the_end = dict(self._drives_home_after_the_horizon(in_service))
        self.doomed = None in self._past_the_end.values()
        self._trucks = {truck.id: k for k, truck in enumerate(trucks)}
        held = held_loads(whole, earlier) if earlier.change_cost else {}
        self.most_change_cost = earlier.change_cost * sum(it.total() for it in held.values())
        records = list(self._loads_left(held))
        self._positions = [k for k, _ in records]
        on_board = {load.vehicle: n for n, (_, load) in enumerate(records) if load.on_board}
        trucks = tuple(  # one that cannot deliver its load has been given none
            it if it.on_board is None else replace(it, on_board=on_board.get(k))
            for k, it in enumerate(trucks)
        )
        hires = Counter(route.group for route in self._past.values() if route.vehicle is None)
        self.problem = replace(
            whole,
            capacity=self._capacity(),
            groups=tuple(_less_hires(group, hires[g]) for g, group in enumerate(whole.groups)),
            vehicles=trucks,
            loads=tuple(load for _, load in records),
            earlier=None,
        )
        so_far = breakdown(whole, [self._fixed(name) for name in self._past])
        lost = sum(
            count
            for holders in held.values()
            for name, count in holders.items()
            if name is not None and name not in self._trucks
        )
        self.settled = net_cost(replace(so_far, unserved_penalty=0.0, expected_profit=0.0))
        self.forced_change_cost = earlier.change_cost * lost
        self.keep = repaired(self.problem, self._routes_ahead(earlier), earlier.untimed)

    def _last_deliveries(self) -> Iterator[Vehicle]:
        """Yield the trucks that are out of service once they have delivered their load on board."""
        for name in sorted(self._earlier.out_of_service):
            route = self._past[name]
            truck = Truck.of(self._whole, route).after(route.moves).vehicle
            if truck.on_board is not None:
                anywhere = tuple(replace(off, terminal=None) for off in truck.time_off)
                homes = frozenset([self._whole.loads[truck.on_board].destination])
                yield replace(truck, homes=homes, time_off=anywhere)

    def _as_it_goes_on(self, truck: Vehicle) -> Vehicle:
        """Let a truck stay where it is, however late, and have it pay for no lateness twice."""
        if truck.last is not None:
            truck = replace(truck, last=max(truck.last, truck.period))
        route = self._past[truck.id]
        if late := Truck.of(self._whole, route).late_home(route.moves):
            truck = replace(truck, due=truck.due + late)
        return truck

    def _drives_home_after_the_horizon(
        self, trucks: list[Vehicle]
    ) -> Iterator[tuple[str, tuple[Move, ...] | None]]:
        """Yield the moves home, or None, of each truck that is free only after the horizon and is
        not home then. The search knows no such trucks."""
        for vehicle in trucks:
            route = self._earlier.routes.get(vehicle.id, self._past[vehicle.id])
            truck = Truck(self._whole, vehicle, route.vehicle)
            if vehicle.period >= self._whole.periods and not truck.may_end(vehicle.terminal):
                ahead = route.moves[len(self._past[vehicle.id].moves) :]
                yield vehicle.id, way_home(truck, ahead)

    def _fixed(self, name: str) -> Route:
        """Return the part of a truck's route that is not left to the search."""
        route = self._past[name]
        return replace(route, moves=route.moves + (self._past_the_end.get(name) or ()))

    def _capacity(self) -> Floats:
        """Return the terminals' docks, less those that the legs under way will take."""
        whole, since = self._whole, self._earlier.period
        moves = [it for it in all_moves(self._past.values()) if free_after(whole, it) >= since]
        left = capacity_left(whole, moves)
        return left if left is whole.capacity else np.maximum(left, 0)  # a fact may overbook one

    def _loads_left(self, held: Held) -> Iterator[tuple[int, Load]]:
        """Yield each load that is left, with its position in the whole problem.

        A truckload that a truck holds becomes a load of its own, which carries the change cost.
        """
        gone, price = carried(self._past.values()), self._earlier.change_cost
        for k, load in enumerate(self._whole.loads):
            if (left := load.count - gone[k]) <= 0:
                continue
            rest = self._residual_load(load)
            for name, count in held.get(k, Counter()).items():
                if name is None:
                    penalty = rest.unserved_penalty + price
                    yield k, replace(rest, count=count, unserved_penalty=penalty)
                elif name in self._trucks:
                    one = replace(rest, count=1, holder=self._trucks[name], change_cost=price)
                    yield from ((k, replace(one)) for _ in range(count))
                else:
                    continue  # its truck can make no more moves, so the change is forced
                left -= count
            if left:
                yield k, replace(rest, count=left)

    def _residual_load(self, load: Load) -> Load:
        """Return the load as it stands at the re-plan's period, among the trucks that are left."""
        period = self._earlier.period
        if self._whole.model.hiring and load.pickup.first < period and not load.on_board:
            # No truck at hand is free before `period`, but a hire would be. So the window is cut,
            # and the waiting so far is charged as a loss: the models that hire have no profit.
            # An expected load earns only its share of that, and pays its penalties in full.
            loss = money.waiting_cost(load, period) / (load.probability or 1)
            stops = replace(load.pickup, first=period), *load.stops[1:]
            load = replace(load, stops=stops, profit=-loss)
        plates = {self._whole.vehicles[k].id for k in load.not_vehicles}
        plates |= set() if load.on_board else self._earlier.out_of_service
        barred = frozenset(self._trucks[plate] for plate in plates if plate in self._trucks)
        if barred != load.not_vehicles:
            load = replace(load, not_vehicles=barred)
        if load.vehicle is None:
            return load
        plate = self._whole.vehicles[load.vehicle].id
        if plate in self._trucks:
            return replace(load, vehicle=self._trucks[plate])
        return replace(load, vehicle=None, absent_vehicle=plate, groups=frozenset())

    def ahead(self, fleet: Fleet) -> Plan:
        """Return what a plan for the whole week does from here on, as a plan for `problem`."""
        plan = replace(self._earlier, routes=fleet, withdrawn={})
        return repaired(self.problem, self._routes_ahead(plan))

    def _routes_ahead(self, earlier: Earlier) -> Fleet:
        """Return the earlier plan from here on, in the terms of `problem`, legal or not."""
        problem, routes = self.problem, earlier.routes
        # The truckloads left of each load, by their holder. The key has the lane too, since a load
        # may have been withdrawn and another added under its id.
        stock: dict[object, dict[int | None, list[int]]] = defaultdict(lambda: defaultdict(list))
        for n, (k, load) in enumerate(zip(self._positions, problem.loads, strict=True)):
            if not load.on_board:
                stock[k, load.origin, load.destination][load.holder] += [n] * load.count

        def ahead(name: str) -> Iterator[Move]:
            moves = routes[name].moves if name in routes else ()
            moves = tuple(move for move in moves if move.period >= earlier.period)
            if (
                name in self._trucks
                and (n := problem.vehicles[self._trucks[name]].on_board) is not None
            ):
                load, k = problem.loads[n], self._positions[n]
                untimed = Move(0, load.origin, load.destination)
                planned = next((move for move in moves if move.load == k), untimed)
                yield replace(planned, period=load.pickup.first, load=n)
                moves = tuple(move for move in moves if move.load != k)
            for move in moves:
                if move.load is None and (name, move.period) not in earlier.withdrawn:
                    yield move
                    continue
                holders = stock[move.load, move.origin, move.destination]
                records = holders[self._trucks.get(name)] or holders[None]
                records = records or max(holders.values(), key=len)
                yield replace(move, load=records.pop(0) if records else GONE)

        fleet = {
            truck.id: Route(k, truck.group, truck.terminal, truck.period, tuple(ahead(truck.id)))
            for k, truck in enumerate(problem.vehicles)
        }
        for n, load in enumerate(problem.loads):
            if load.required and load.vehicle is not None and not load.on_board:
                name = problem.vehicles[load.vehicle].id
                fleet[name] = with_pinned_load(problem, fleet[name], n)
        for name, route in self._planned_hires(routes).items():
            if moves := tuple(ahead(name)):
                fleet[name] = replace(route, moves=moves)
        return fleet

    def _planned_hires(self, routes: Fleet) -> Fleet:
        return {name: r for name, r in routes.items() if name not in self._past}

    def whole(self, plan: Plan) -> Fleet:
        """Return the legs that have begun, followed by `plan`. A stranded truck is left out unless
        it has begun its week."""
        ahead = {
            name: replace(route, moves=tuple(map(self._whole_move, route.moves)))
            for name, route in name_routes(self.problem, plan, self._reserved()).items()
        }
        fleet = {}
        for name, route in self._past.items():
            if name in ahead:
                fleet[name] = replace(route, moves=route.moves + ahead.pop(name).moves)
            elif self._fixed(name).moves or route.vehicle is None or self._may_stay(name, route):
                fleet[name] = self._fixed(name)
        fleet |= self._renamed(ahead)
        order = (*(vehicle.id for vehicle in self._whole.vehicles), *self._earlier.routes, *fleet)
        return {name: fleet[name] for name in order if name in fleet}

    def _reserved(self) -> set[str]:
        return {*self._past, *self._earlier.routes}

    def _may_stay(self, name: str, route: Route) -> bool:
        """Return whether a truck with no move and no new route is idle but not stranded."""
        home = Truck.of(self._whole, route).may_end(route.terminal)
        return name in self._earlier.out_of_service or (name not in self._trucks and home)

    def _whole_move(self, move: Move) -> Move:
        return move if move.load is None else replace(move, load=self._positions[move.load])

    def _renamed(self, hires: Fleet) -> Fleet:
        """Give each new hire the id of the planned one that it is most like, if any."""
        planned = self._planned_hires(self._earlier.routes)
        drivers: dict[object, list[str]] = defaultdict(list)
        for name, route in planned.items():
            for move in route.moves:
                drivers[route.group, leg_key(move)].append(name)
        pairs = [
            (len(route.moves) + len(planned[old].moves) > 2 * shared, -shared, new, old)
            for new, route in hires.items()
            for old, shared in Counter(
                old for move in route.moves for old in drivers[route.group, leg_key(move)]
            ).items()
        ]
        fleet, fresh = {}, dict(hires)
        for *_, new, old in sorted(pairs):
            if new in fresh and old not in fleet:
                fleet[old] = fresh.pop(new)
        return fleet | fresh


def _less_hires(group: Group, made: int) -> Group:
    if group.max_hires is None:
        return group
    return replace(group, max_hires=max(group.max_hires - made, 0))

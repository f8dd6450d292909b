"""What is left to decide once the legs that have left are fixed, as a problem of its own."""

from collections import Counter, defaultdict
from dataclasses import replace

from dvap.plan.figures import breakdown, net_cost
from dvap.plan.fleet import Fleet, carried, name_routes, past_routes, trucks_in_service, unloadings
from dvap.problem import Earlier, Group, Load, Move, Plan, Problem, Route, money


class Remainder:
    """`problem` has the same terminals, periods and groups as the whole, but its own trucks and
    loads. The whole week's net cost is that of its plan, plus `settled`.

    `keep` is the earlier plan from here on. `doomed` says that a truck can make no more moves and
    is not where it must end, which the search cannot know.
    """

    def __init__(self, whole: Problem, earlier: Earlier) -> None:
        self._whole, self._earlier, self._past = whole, earlier, past_routes(whole)
        in_service = trucks_in_service(whole, self._past)
        trucks = tuple(truck for truck in in_service if truck.period < whole.periods)
        self.doomed = any(
            truck.period >= whole.periods and not whole.groups[truck.group].may_end[truck.terminal]
            for truck in in_service
        )
        self._trucks = {truck.id: k for k, truck in enumerate(trucks)}
        gone = carried(self._past.values())
        self._loads = [k for k, load in enumerate(whole.loads) if gone[k] < load.count]
        loads = tuple(self._load(whole.loads[k], gone[k]) for k in self._loads)
        capacity = whole.capacity.copy()
        for slot, arrivals in unloadings(whole, self._past.values()).items():
            capacity[slot] -= arrivals
        hires = Counter(route.group for route in self._past.values() if route.vehicle is None)
        groups = tuple(_less_hires(group, hires[g]) for g, group in enumerate(whole.groups))
        self.problem = replace(
            whole, capacity=capacity, groups=groups, vehicles=trucks, loads=loads, earlier=None
        )
        so_far = breakdown(whole, self._past.values())
        self.settled = net_cost(replace(so_far, unserved_penalty=0.0))
        self.keep = self._keep()

    def _load(self, load: Load, gone: int) -> Load:
        rest, period = replace(load, count=load.count - gone), self._earlier.period
        if self._whole.model.hiring and load.first < period:
            # No truck at hand is free before `period`, but a hire would be. So the window is cut,
            # and the waiting so far is charged as a loss: the models that hire have no profit.
            rest = replace(rest, first=period, profit=-money.waiting_cost(load, period))
        if load.vehicle is None:
            return rest
        plate = self._whole.vehicles[load.vehicle].id
        if plate in self._trucks:
            return replace(rest, vehicle=self._trucks[plate])
        return replace(rest, vehicle=None, absent_vehicle=plate, groups=frozenset())

    def _keep(self) -> Plan:
        problem, routes = self.problem, self._earlier.routes
        # By its lane too, since a load may have been withdrawn and another added under its id.
        loads: dict[tuple[int | None, int, int], int] = {
            (k, load.origin, load.destination): n
            for n, (k, load) in enumerate(zip(self._loads, problem.loads, strict=True))
        }

        def ahead(route: Route) -> tuple[Move, ...]:
            allowed = problem.groups[route.group].allowed
            return tuple(
                replace(move, load=loads.get((move.load, move.origin, move.destination)))
                for move in route.moves
                if self._earlier.period <= move.period < problem.periods
                and allowed[move.origin, move.destination]
            )

        keep = []
        for k, truck in enumerate(problem.vehicles):
            moves = ahead(routes[truck.id]) if truck.id in routes else ()
            if truck.id in routes or problem.groups[truck.group].may_end[truck.terminal]:
                keep.append(Route(k, truck.group, truck.terminal, truck.period, moves))
        for route in self._planned_hires().values():
            if moves := ahead(route):
                keep.append(replace(route, moves=moves))
        return tuple(keep)

    def _planned_hires(self) -> Fleet:
        return {name: r for name, r in self._earlier.routes.items() if name not in self._past}

    def whole(self, plan: Plan) -> Fleet:
        """The whole week. A stranded truck stays in it only if it has begun its week."""
        ahead = {
            name: replace(route, moves=tuple(map(self._whole_move, route.moves)))
            for name, route in name_routes(self.problem, plan, self._reserved()).items()
        }
        fleet = {}
        for name, route in self._past.items():
            if name in ahead:
                fleet[name] = replace(route, moves=route.moves + ahead.pop(name).moves)
            elif route.moves or route.vehicle is None or self._may_stay(name, route):
                fleet[name] = route
        fleet |= self._renamed(ahead)
        order = (*(vehicle.id for vehicle in self._whole.vehicles), *self._earlier.routes, *fleet)
        return {name: fleet[name] for name in order if name in fleet}

    def _reserved(self) -> set[str]:
        return {*self._past, *self._earlier.routes}

    def _may_stay(self, name: str, route: Route) -> bool:
        home = self._whole.groups[route.group].may_end[route.terminal]
        return name in self._earlier.out_of_service or (name not in self._trucks and bool(home))

    def _whole_move(self, move: Move) -> Move:
        return move if move.load is None else replace(move, load=self._loads[move.load])

    def _renamed(self, hires: Fleet) -> Fleet:
        """Give each new hire the id of the planned one that it is most like, if any."""
        planned = self._planned_hires()
        drivers: dict[tuple[int, Move], list[str]] = defaultdict(list)
        for name, route in planned.items():
            for move in route.moves:
                drivers[route.group, move].append(name)
        pairs = [
            (route != planned[old], -shared, new, old)
            for new, route in hires.items()
            for old, shared in Counter(
                old for move in route.moves for old in drivers[route.group, move]
            ).items()
        ]
        fleet, fresh = {}, dict(hires)
        for *_, new, old in sorted(pairs):
            if new in fresh and old not in fleet:
                fleet[old] = fresh.pop(new)
        return fleet | fresh


def _less_hires(group: Group, made: int) -> Group:
    return group if group.max_hires is None else replace(group, max_hires=group.max_hires - made)

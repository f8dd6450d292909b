"""The best that is known of a solve in another process, over all its attempts."""

import json

from dvap.problem import Json

FIGURES = ("objective", "bound", "gap")


class Incumbent:
    """`result` is the best result so far and `progress` its figures; both start as None."""

    def __init__(self, target_gap: float, earlier: Json | None) -> None:
        self._target_gap, self._earlier = target_gap, earlier
        self._own: Json | None = None
        self.result = earlier
        self.progress = earlier and figures(earlier)
        self.edition = 0  # grows when `result` changes in more than its bound and gap

    def hear(self, progress: Json, result: Json | None) -> None:
        """Take in this attempt's figures, with their result if its plan is new."""
        before = self.result and self.result["status"]
        own = self._own = result or self._own
        if self._earlier and _beats(self._earlier, own):
            bounds = self._earlier["bound"], progress["bound"]
            latest = {key: own[key] for key in ("stats", "marginal_values") if own and key in own}
            self.result = self._bounded(self._earlier | latest, *bounds)
        else:
            self.result = result or (own and self._bounded(own, progress["bound"]))
        if self.result is None:
            self.progress = progress
            return
        self.progress = figures(self.result) | {"seconds": progress["seconds"]}
        self.edition += result is not None or self.result["status"] != before

    def run_out(self, instance: bytes, seconds: float) -> None:
        """The solver was stopped at its deadline. Make sure that there is a result to say so."""
        if self.result is None:
            from dvap.documents import read_problem
            from dvap.plan.result import document
            from dvap.plan.verdict import Verdict

            verdict = Verdict("no_solution", bound=(self.progress or {}).get("bound"))
            self.result = document(read_problem(json.loads(instance)), verdict, None, [])
        self.result = self.result | {"stats": {"solve_seconds": round(seconds, 6)}}
        self.progress = figures(self.result)

    def _bounded(self, result: Json, *bounds: float | None) -> Json:
        """`result` with the tightest of `bounds`. One that its plan disproves is left out."""
        objective = result["objective"]
        if objective is None:
            return result
        sign, scale = _sign(result), max(abs(objective), 1.0)
        true = [b for b in bounds if b is not None and sign * (objective - b) >= -1e-6]
        if not true:
            return result
        bound = max(true, key=lambda b: sign * b)
        if abs(objective - bound) <= 1e-6:
            bound = objective
        gap = abs(objective - bound) / scale
        status = "optimal" if gap <= self._target_gap else "feasible"
        return result | {"bound": bound, "gap": gap, "status": status}


def figures(result: Json) -> Json:
    return {name: result[name] for name in FIGURES} | {"seconds": result["stats"]["solve_seconds"]}


def _sign(result: Json) -> int:
    """What turns the objective into a cost."""
    return -1 if result["sense"] == "max" else 1


def _beats(earlier: Json, result: Json | None) -> bool:
    return result is None or _rank(earlier) < _rank(result)


def _rank(result: Json) -> tuple[int, float]:
    if result["objective"] is not None:
        return 0, _sign(result) * result["objective"]
    if result["status"] == "infeasible":
        return 1, sum(load["count"] for load in result["unserved"] if load["required"])
    return 2, 0

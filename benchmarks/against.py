"""Time this checkout against another, in turns, so that both meet the same noise."""

import json
import math
import os
import statistics
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from dvap.problem import Json

HERE = Path(__file__).resolve().parents[1]
HEADINGS = "Case", "Here", "There", "Optima", "Seconds here", "Seconds there", "Here / there"


def solve_in(checkout: Path, instance: Json) -> Json:
    done = subprocess.run(
        [sys.executable, "-P", HERE / "benchmarks" / "probe.py"],
        input=json.dumps(instance),
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return json.loads(done.stdout)


def in_turns(there: Path, instance: Json, repeat: int) -> tuple[list[Json], list[Json]]:
    """Our runs and theirs. Which goes first alternates."""
    ours: list[Json] = []
    theirs: list[Json] = []
    turns = [(HERE, ours), (there, theirs)]
    for _ in range(repeat):
        for checkout, runs in turns:
            runs.append(solve_in(checkout, instance))
        turns.reverse()
    return ours, theirs


def verdict(runs: list[Json], gap: float) -> str:
    """Whether the runs proved the same thing. Two optima may lie as far apart as the gap."""
    statuses = {run["status"] for run in runs}
    if "infeasible" in statuses and statuses & {"optimal", "feasible"}:
        return "DIFFERENT"
    optima = [run["objective"] for run in runs if run["status"] == "optimal"]
    if optima and not math.isclose(min(optima), max(optima), rel_tol=gap, abs_tol=gap):
        return "DIFFERENT"
    return "same" if statuses <= {"optimal", "infeasible"} else "unproved"


def middle(runs: list[Json]) -> Json:
    """The run of median time. Of two, the quicker."""
    return sorted(runs, key=lambda run: run["seconds"])[(len(runs) - 1) // 2]


def outcome(run: Json) -> str:
    words = [run["status"]]
    if run["objective"] is not None:
        words.append(f"{run['objective']:,.2f}")
    if run["status"] == "feasible" and run["gap"] is not None:
        words.append(f"gap {run['gap']:.3%}")
    return ", ".join(words)


def compare(there: Path, cases: Iterable[tuple[str, Json]], options: Json, repeat: int) -> bool:
    """Print a row for each case. Return whether all the optima agree."""
    print("|", " | ".join(HEADINGS), "|\n" + "|---" * len(HEADINGS) + "|")
    ratios, agreed = [], True
    for case, instance in cases:
        our_runs, their_runs = in_turns(there, instance | {"options": options}, repeat)
        optima = verdict(our_runs + their_runs, options["gap"])
        agreed &= optima != "DIFFERENT"
        ours, theirs = middle(our_runs), middle(their_runs)
        ratio = ours["seconds"] / theirs["seconds"] if theirs["seconds"] else math.nan
        if optima == "same" and ratio > 0:  # a run that the time limit ends says nothing of speed
            ratios.append(ratio)
        times = f"{ours['seconds']:.3f}", f"{theirs['seconds']:.3f}", f"{ratio:.2f}"
        cells = case, outcome(ours), outcome(theirs), optima, *times
        print("|", " | ".join(cells), "|", flush=True)
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"\nOver {len(ratios)} proved: geometric mean {mean:.2f}, worst {max(ratios):.2f}")
    return agreed

"""Solve the same instances with dvap and with the textbook model, and print a table.

Each solve has a process to itself, held to one core. Without files or --case, every case runs.
With --against, the other side is another checkout of dvap.
"""

import argparse
import json
import multiprocessing
import os
import resource
import statistics
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import against
from dvap.problem import MODELS, Json
from dvap.samples.generate import generate

GAP = 1e-4
BASELINE_SECONDS = 120
BASELINE_VARIABLES = 1_000_000  # beyond this the textbook model is not tried
CASES: dict[str, dict[str, Any]] = {
    **{f"{m}-{groups}": {"model": m, "groups": groups} for groups in (2, 130) for m in MODELS},
    "M3-large": {"model": "M3", "groups": 20, "vehicles": 1300, "loads": 3000, "terminals": 106},
    "M1-500": {"model": "M1", "groups": 500, "vehicles": 500, "loads": 1200},
}
HEADINGS = "Case", "Solver", "Status", "Objective", "Gap", "Seconds", "Peak MB"
HEADINGS += "First plan, s", "Gap ≤ 0.5%, s", "Ratio"


def by_plate(instance: Json, seed: int) -> Json:
    """Give each truck a group, with rates within 10% of its old group's and 5% of lanes banned."""
    rng, n = np.random.default_rng(seed), len(instance["terminals"])
    old = {group["id"]: group for group in instance["groups"]}
    trucks = [v | {"count": 1} for v in instance["vehicles"] for _ in range(v.get("count", 1))]
    groups = []
    for k, truck in enumerate(trucks):
        group = old[truck["group"]] | {"id": f"G{k}"}
        for rate in ("profit", "empty_cost"):
            group[rate] = (np.array(group[rate], float) * rng.uniform(0.9, 1.1)).round(2).tolist()
        allowed = np.array(group.get("allowed", True), bool) & (rng.random((n, n)) >= 0.05)
        groups.append(group | {"allowed": allowed.tolist()})
        truck["group"] = group["id"]
    return instance | {"groups": groups, "vehicles": trucks}


def run(solver: str, text: str, seconds: float) -> Json:
    """One solve, in this process. Its memory includes the imports and the instance."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC prints
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    instance = json.loads(text)
    if solver == "dvap":
        from dvap import Progress, solve

        seen: dict[str, float] = {}

        def note(progress: Progress) -> None:
            if progress.objective is not None:
                seen.setdefault("first", progress.seconds)
            if progress.gap is not None and progress.gap <= 0.005:
                seen.setdefault("near", progress.seconds)

        result = solve(instance | {"options": {"time_limit_s": seconds, "gap": GAP}}, note)
        row = {key: result[key] for key in ("status", "objective", "gap")}
        row["seconds"] = result["stats"]["solve_seconds"]
        note(Progress(row["objective"], None, row["gap"], row["seconds"], False, dict))
        row |= seen
    else:
        from harness import textbook

        row = textbook.solve(instance, solver, seconds, GAP)
    return row | {"mb": peak_megabytes()}


def peak_megabytes() -> float:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    # Linux's ru_maxrss starts from the parent's.
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def alone(solver: str, instance: Json, seconds: float) -> Json:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        try:
            return pool.submit(run, solver, json.dumps(instance), seconds).result()
        except BrokenProcessPool:
            return {"status": "crashed"}


def show(case: str, solver: str, row: Json) -> None:
    formats = {"objective": ",.2f", "gap": ".3%", "seconds": ".2f", "mb": ".0f"}
    formats |= {"first": ".2f", "near": ".2f", "ratio": ".1f"}
    cells = ["" if row.get(key) is None else format(row[key], f) for key, f in formats.items()]
    print("|", " | ".join([case, solver, row["status"], *cells]), "|", flush=True)


def compare(case: str, instance: Json, args: argparse.Namespace) -> float | None:
    """Print the case's rows. Return how many times sooner dvap proved the optimum, if it did."""
    ours, times = alone("dvap", instance, args.time_limit), []
    lanes = len(instance["terminals"]) ** 2 * instance["horizon"]["periods"]
    if not args.no_baseline and lanes * len(instance["groups"]) <= BASELINE_VARIABLES:
        for solver in ("cbc", "highs"):
            row = alone(solver, instance, BASELINE_SECONDS)
            show(case, solver, row)
            proved = row["status"] in ("optimal", "infeasible")
            times.append(min(row["seconds"], BASELINE_SECONDS) if proved else BASELINE_SECONDS)
    if times and ours["status"] == "optimal":
        ours["ratio"] = min(times) / ours["seconds"]
    show(case, "dvap", ours)
    return ours.get("ratio")


def cases(args: argparse.Namespace) -> Iterator[tuple[str, Json]]:
    for path in args.files:
        instance = json.loads(path.read_bytes())
        if args.by_plate:
            instance = by_plate(instance, args.seed[0])
        for model in args.model or [instance["model"]]:
            yield f"{path.stem} {model}", instance | {"model": model}
    for seed in args.seed:
        for case in args.case or ([] if args.files else CASES):
            yield f"{case} seed {seed}", generate(seed=seed, **CASES[case])


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="instances to solve")
    parser.add_argument("--case", nargs="+", choices=CASES, default=[], help="generated instances")
    parser.add_argument("--seed", nargs="+", type=int, default=[1])
    parser.add_argument("--model", nargs="+", choices=MODELS, help="solve each file under these")
    parser.add_argument("--by-plate", action="store_true", help="a group for each truck of a file")
    parser.add_argument("--time-limit", type=float, default=60, help="for dvap, in seconds")
    parser.add_argument("--no-baseline", action="store_true")
    parser.add_argument("--against", type=Path, metavar="PATH", help="another checkout of dvap")
    parser.add_argument("--repeat", type=int, metavar="N", help="runs of each side, with --against")
    args = parser.parse_args()
    # Python would fall back on the installed dvap, and time this checkout against itself.
    if args.against and not (args.against / "dvap" / "__init__.py").is_file():
        parser.error(f"{args.against} is not a checkout of dvap")
    if args.repeat is not None and (args.repeat < 1 or not args.against):
        parser.error("--repeat needs --against, and a number above 0")
    return args


def main() -> None:
    args = arguments()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if args.against:
        options = {"time_limit_s": args.time_limit, "gap": GAP}
        agreed = against.compare(args.against.resolve(), cases(args), options, args.repeat or 1)
        sys.exit(0 if agreed else "The optima differ.")
    print("|", " | ".join(HEADINGS), "|\n" + "|---" * len(HEADINGS) + "|")
    ratios = [compare(case, instance, args) for case, instance in cases(args)]
    if known := [ratio for ratio in ratios if ratio]:
        print(f"\nGeometric mean of {len(known)} ratios: {statistics.geometric_mean(known):.1f}")


if __name__ == "__main__":
    main()

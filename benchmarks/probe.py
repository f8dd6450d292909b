"""Solve the instance on standard input on one core, and print its figures as JSON.

It uses only the public `dvap.solve`, so it runs against any version of dvap.
"""

import json
import os
import sys


def main() -> None:
    answer = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC prints
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    import dvap

    result = dvap.solve(json.load(sys.stdin))
    row = {key: result[key] for key in ("status", "objective", "gap")}
    with answer:
        json.dump(row | {"seconds": result["stats"]["solve_seconds"]}, answer)


if __name__ == "__main__":
    main()

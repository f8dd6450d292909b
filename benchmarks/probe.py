"""Solve the instance on standard input on a core for each thread, and print its figures as JSON.

It uses only the public `dvap.solve`, so it runs against any version of dvap.
"""

import json
import os
import sys


def main() -> None:
    answer = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC prints
    instance = json.load(sys.stdin)
    if hasattr(os, "sched_setaffinity"):
        cores = instance["options"].get("threads", 1)
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-cores:])
    import dvap

    result = dvap.solve(instance)
    row = {key: result[key] for key in ("status", "objective", "gap")}
    with answer:
        json.dump(row | {"seconds": result["stats"]["solve_seconds"]}, answer)


if __name__ == "__main__":
    main()

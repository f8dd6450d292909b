"""Fuzz the readers for a bounded time.

python -m benchmarks.fuzz [--seconds 60] [--seed 0] [READER...]

It prints each kind of finding once, and then fails. `harness.fuzzing.try_one(reader, seed)` repeats
one.
"""

import argparse
import sys
import time
import traceback
from collections import Counter
from itertools import count

from harness.fuzzing import READERS, try_one

SLOW_S = 2  # of CPU time, for an input of a few kilobytes


def fuzz(name, seconds, first_seed):
    """How often each outcome came."""
    outcomes, deadline = Counter(), time.monotonic() + seconds
    for seed in count(first_seed):
        if time.monotonic() > deadline:
            break
        began = time.process_time()
        try:
            outcome = "accepted" if try_one(name, seed) else "refused"
            if time.process_time() - began > SLOW_S:
                raise TimeoutError(f"took over {SLOW_S} s")
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            outcome = f"{type(error).__name__} in {place.name}, line {place.lineno}"
            if outcome not in outcomes:
                print(f"{name}, seed {seed}: {outcome}: {error!a:.300}")
        outcomes[outcome] += 1
    return outcomes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readers", nargs="*", default=list(READERS), help=", ".join(READERS))
    parser.add_argument("--seconds", type=float, default=60, help="for all readers together")
    parser.add_argument("--seed", type=int, default=0, help="of the first input")
    options = parser.parse_args()
    findings = 0
    for name in options.readers:
        outcomes = fuzz(name, options.seconds / len(options.readers), options.seed)
        accepted, refused = outcomes.pop("accepted", 0), outcomes.pop("refused", 0)
        print(f"{name}: {accepted} accepted, {refused} refused, {outcomes.total()} findings")
        findings += outcomes.total()
    sys.exit(findings > 0)


if __name__ == "__main__":
    main()

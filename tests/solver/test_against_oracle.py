"""The solver against an oracle that tries every choice in every period, on small random weeks.

`python -m harness.trials 0 10000` runs more seeds, and `--shrink` cuts a failure down.
"""

from functools import cache

import pytest

from harness import road_oracle
from harness.random_weeks import random_week
from harness.trials import disagreements

SEEDS = range(200)
# Each rule, as the fields that state it: on the instance, or on its records of one kind.
RULES = {
    "handling for all": (None, "load_hours", "unload_hours"),
    "docks after the horizon": (None, "docks_after_horizon"),
    "backlog": (None, "backlog_penalty"),
    "a terminal's handling": ("terminals", "load_hours", "unload_hours"),
    "opening hours": ("terminals", "open"),
    "time zones": ("terminals", "time_zone"),
    "docks": ("terminals", "unload_capacity"),
    "banned lanes": ("groups", "allowed"),
    "loaded cost": ("groups", "loaded_cost"),
    "fixed cost": ("groups", "fixed_cost"),
    "a cap on hires": ("groups", "max_hires"),
    "a group's homes": ("groups", "end_at"),
    "driving hours": ("hours", "driving_hours"),
    "shift hours": ("hours", "shift_hours"),
    "breaks": ("hours", "break_after_hours"),
    "total hours": ("hours", "total_hours"),
    "hours used": ("vehicles", "hours_used"),
    "own homes": ("vehicles", "end_at"),
    "last times": ("vehicles", "last_time", "last_period"),
    "a load's handling": ("loads", "load_hours", "unload_hours"),
    "first deliveries": ("loads", "delivery_time", "delivery_period"),
    "last deliveries": ("loads", "last_delivery_time", "last_delivery_period"),
    "counts": ("loads", "count"),
    "plates": ("loads", "vehicle"),
}
ENOUGH = 3  # weeks in which a rule binds


@cache
def optimum(seed):
    return road_oracle.solve(random_week(seed))


def without(week, kind, *fields):
    """Take the fields out of the week, and say whether it had any."""
    if kind == "hours":
        records = [group["hours"] for group in week["groups"] if "hours" in group]
    else:
        records = week[kind] if kind else [week]
    return [record.pop(field) for record in records for field in fields if field in record]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_solver_agrees_with_the_oracle(seed):
    assert disagreements(random_week(seed), optimum(seed)) == []


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_changes_the_optimum_of_some_weeks(rule):
    binds = 0
    for seed in SEEDS:
        week = random_week(seed)
        if without(week, *RULES[rule]):
            binds += road_oracle.solve(week) != optimum(seed)
        if binds == ENOUGH:
            break
    assert binds == ENOUGH

"""Small random instances that use every rule, with awkward corners made likely."""

import random

MODELS = ("M1", "M2", "M3", "M4", "M5")


def random_instance(seed, crowd=1):
    """The model is `seed` modulo 5. Each optional rule is used by some instances and not others.

    `crowd` multiplies the groups, trucks and loads, and so how often they compete.
    """
    rng = random.Random(seed)
    n, periods = rng.choice((1, 2, 3, 3, 4, 4, 5, 5, 6, 7)), rng.choice((1, 3, 4, 5, 6, 8, 10, 12))
    names = [f"T{i + 1}" for i in range(n)]
    ties, roomy = rng.random() < 0.5, rng.random() < 0.6

    def sometimes(share):
        """A coin that is off for good in half of the instances."""
        share *= rng.random() < 0.5
        return lambda: rng.random() < share

    def money(low, high):
        return rng.randint(low, high) if ties else round(rng.uniform(low, high), 2)

    def table(cell):
        return cell() if rng.random() < 0.15 else [[cell() for _ in names] for _ in names]

    def by_period(cell):
        return cell() if rng.random() < 0.5 else [cell() for _ in range(periods)]

    def some(items):
        return rng.sample(items, rng.randint(1, len(items)))

    missing, banned, homed, capped = (sometimes(share) for share in (0.2, 0.25, 0.5, 0.6))
    groups = []
    for g in range(crowd * rng.choice((1, 1, 2, 2, 3, 5))):
        group = {"profit": table(lambda: money(-2, 12)), "empty_cost": table(lambda: money(0, 6))}
        group["allowed"] = table(lambda: not banned())
        if rng.random() < 0.85:
            group["hire_cost"] = money(0, 15)
            if capped():
                group["max_hires"] = rng.randint(0, 3)
        if homed():
            group["end_at"] = some(names)
        if groups and rng.random() < 0.2:
            group = groups[-1]  # alike but for the id
        groups.append(group | {"id": f"G{g + 1}"})
    group_ids = [group["id"] for group in groups]

    vehicles = []
    for k in range(crowd * rng.choice((0, 1, 2, 3, 3, 4, 5, 6))):
        vehicle = {"group": rng.choice(group_ids), "terminal": rng.choice(names)}
        vehicle["period"] = rng.randint(1, max(1, periods // 4) if roomy else periods)
        if rng.random() < 0.5:
            vehicle["id"] = f"P{k + 1}"
        else:
            vehicle["count"] = rng.randint(1, 3)
        vehicles.append(vehicle)
    plates = [vehicle["id"] for vehicle in vehicles if "id" in vehicle]

    windowed, priced, late, chosen, named, overruled, penalised = (
        sometimes(share) for share in (0.6, 0.4, 0.5, 0.3, 0.2, 0.25, 0.6)
    )
    loads = []
    for k in range(crowd * rng.choice((0, 1, 2, 3, 4, 5, 6, 8, 10, 14)) if n > 1 else 0):
        origin, destination = rng.sample(names, 2)
        load = {"id": f"L{k + 1}", "from": origin, "to": destination}
        load["period"] = rng.randint(1 + periods // 3 if roomy else 1, periods)
        load["count"] = rng.choice((1, 1, 1, 2, 3))
        if windowed():
            load["last_period"] = rng.randint(load["period"], periods)
        if priced():
            load["profit"] = money(-3, 15)
        if late():
            load["backlog_penalty"] = by_period(lambda: money(0, 3))
        if named() and plates:
            load["vehicle"] = rng.choice(plates)
        elif chosen():
            load["groups"] = some(group_ids)
        if penalised():
            load["unserved_penalty"] = money(0, 20)
        elif overruled():
            load["required"] = rng.random() < 0.4
        loads.append(load)

    terminals = [{"id": name} for name in names]
    slots = rng.choice(((0, 1, 1, 1, 2, None), (1,), (1, 2, 3, None), (None,)))
    for terminal in terminals:
        terminal["unload_capacity"] = by_period(lambda: rng.choice(slots))
    longest = rng.choice((1, 2, 3, 5))
    return {
        "model": MODELS[seed % len(MODELS)],
        "horizon": {"periods": periods},
        "terminals": terminals,
        "travel_periods": [
            [None if missing() else rng.randint(1, longest) for _ in names] for _ in names
        ],
        "groups": groups,
        "vehicles": vehicles,
        "loads": loads,
        "backlog_penalty": by_period(lambda: money(0, 2)),
        "options": {"gap": 0},
    }

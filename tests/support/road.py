"""A day or two under the rules of the road, small enough to plan by hand. Periods are hours."""

HOURS = {"rest_hours": 10, "driving_hours": 8}


def day(**fields):
    """From Monday 06:00. Each lane takes 4 hours, earns 1,000 and costs 100 empty."""
    return {
        "model": "M3",
        "horizon": {"start": "2026-03-02T06:00:00Z", "period_hours": 1, "periods": 48},
        "terminals": places(),
        "travel_hours": 4,
        "groups": [drivers()],
        "vehicles": [driver("T1", "A")],
        "loads": [job("AB", 1)],
        "options": {"gap": 0},
    } | fields


def places(**own):
    return [{"id": name} | own.get(name, {}) for name in "ABC"]


def drivers(**fields):
    return {"id": "own", "profit": 1000, "empty_cost": 100, "hours": HOURS} | fields


def driver(plate, terminal, **fields):
    return {"id": plate, "group": "own", "terminal": terminal, "period": 1} | fields


def job(name, period, **fields):
    """The first two letters of its id are its lane."""
    return {"id": name, "from": name[0], "to": name[1], "period": period} | fields


def carriers(result):
    """Each load's truck, and the period in which its loading begins."""
    return {
        leg["load"]: (itinerary["vehicle"], leg["period"])
        for itinerary in result["itineraries"]
        for leg in itinerary["legs"]
        if "load" in leg
    }

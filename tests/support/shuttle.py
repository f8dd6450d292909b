"""A carrier whose freight leaves B for C at noon each day, on two hours' notice."""

from datetime import datetime, timedelta

START = datetime(2026, 3, 2)


def at(day, hour=0):
    return (START + timedelta(days=day, hours=hour)).isoformat()


def booking(day, hour=12, lane="BC", notice=2, **fields):
    times = {"time": at(day, hour), "booked_time": at(day, hour - notice)}
    return {"id": f"{lane}{day}.{hour}", "from": lane[0], "to": lane[1], **times} | fields


def history(loads, days=7, end=0):
    return {"start": at(end - days), "end": at(end), "loads": loads}


def daily(days=7, end=0, **fields):
    return history([booking(day, **fields) for day in range(end - days, end)], days, end)


def shuttle(days=2, **fields):
    """One truck at A. Each lane takes 4 hours, earns 10 and costs 4 empty."""
    return {
        "model": "M1",
        "horizon": {"start": at(0), "period_hours": 2, "periods": 12 * days},
        "terminals": [{"id": name} for name in "ABC"],
        "distance_km": 300,
        "travel_hours": 4,
        "groups": [{"id": "own", "profit": 10, "empty_cost": 4}],
        "vehicles": [{"id": "P1", "group": "own", "terminal": "A", "period": 1}],
        "loads": [],
        "history": daily(),
        "options": {"gap": 0},
    } | fields

"""The report, in a real browser."""

import json
from pathlib import Path

import pytest

import dvap
from dvap.documents import read_problem
from dvap.report import render_report
from dvap.samples.generate import generate
from tests.support.browser import browser, page  # noqa: F401
from tests.support.report import show, trucks_shown, week  # noqa: F401
from tests.support.samples import INDEXED, changed, example

# ruff: noqa: F811


def test_murtys_page_shows_the_plan_and_loads_nothing_else(page, show):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    instance = example("murty-m1")
    result = dvap.solve(instance)
    show(instance, result)
    assert page.inner_text("#status") == "Optimal"
    assert page.inner_text("#objective b") == "4.4"
    assert page.locator("#breakdown td").all_inner_texts() == ["5.4", "-1.0"]
    assert "2 of 4" in page.inner_text(".figures")
    assert page.locator("#map").count() == 0
    for picture in ("#diagram", "#timeline"):
        assert page.locator(f"{picture} .truck").count() == 3
        assert page.locator(f"{picture} .truck .leg.loaded").count() == 2
        assert page.locator(f"{picture} .truck .leg.empty").count() == 1
    assert page.locator("#unserved td:last-child").all_inner_texts() == [
        entry["detail"] for entry in result["unserved"]
    ]
    assert requests == [page.url]


def test_a_leg_runs_from_its_terminal_and_period_to_its_arrival(page, show):
    instance = example("murty-m1")
    show(instance, dvap.solve(instance))
    lines = page.locator("#diagram line.loaded")
    index = lines.evaluate_all("lines => lines.findIndex(line => line.moves[0].load === 'L1')")
    box = lines.nth(index).bounding_box()
    ends = (box["x"], box["y"]), (box["x"] + box["width"], box["y"] + box["height"])
    for (x, y), terminal, period in zip(ends, ("Chittoor", "Khammam"), "13", strict=True):
        name = page.locator("#diagram [data-terminal]", has_text=terminal).bounding_box()
        assert y == pytest.approx(name["y"] + name["height"] / 2, abs=12)
        tick = page.locator("#diagram .ruler").get_by_text(period, exact=True)
        assert x == pytest.approx(tick.bounding_box()["x"], abs=12)


def test_dock_use_is_drawn_against_capacity(page, show):
    instance = changed(
        {
            "terminals/1/unload_capacity": [0, 0, 5, 1, 0, 0],
            "groups/1/allowed": False,
            "loads/1": {"id": "L2", "from": "Rio", "to": "7", "period": 1},
        }
    )
    show(instance, dvap.solve(instance))
    full = page.locator("#docks [data-dock='1'] .full")
    assert full.get_attribute("title") == "1 unloading, room for 1, period 4 until period 5"
    assert page.locator("#docks .track .closed").count() == 2


def test_the_filters_narrow_the_pictures(page, show, week):
    instance, result = week
    show(instance, result)
    fleet = {truck["vehicle"]: truck for truck in result["itineraries"]}
    assert trucks_shown(page) == set(fleet)

    page.select_option("[name=group]", "biomethane")
    assert trucks_shown(page) == {"SUA8H14", "SUA9J36"}
    lit = page.locator("#diagram .truck:not(.gone) line:not(.faint)").count()
    assert lit == len(fleet["SUA8H14"]["legs"]) + len(fleet["SUA9J36"]["legs"])

    page.get_by_role("button", name="Show all").click()
    page.locator("#diagram [data-terminal]", has_text="Porto Alegre").click()
    visitors = {
        plate
        for plate, truck in fleet.items()
        if any("POA" in (leg["from"], leg["to"]) for leg in truck["legs"])
    }
    assert trucks_shown(page) == visitors != set(fleet)
    assert page.locator("#docks [data-dock]:visible").count() == 1
    assert all(
        "Porto" in row for row in page.locator("#unserved [data-at]:visible").all_inner_texts()
    )

    page.locator("#timeline .name", has_text="IZB2C55").click()
    page.reload()
    assert trucks_shown(page) == {"IZB2C55"}
    assert page.locator("#sheet tbody tr").count() == len(fleet["IZB2C55"]["legs"])


def test_a_day_and_a_loads_id_narrow_the_page_too(page, show, week):
    instance, result = week
    show(instance, result)
    legs = [(truck["vehicle"], leg) for truck in result["itineraries"] for leg in truck["legs"]]
    loaded = [(plate, leg) for plate, leg in legs if leg["kind"] == "loaded"]

    page.select_option("[name=day]", label="Wed 4 Mar")
    midnight, next_midnight = 1 + 42 * 2, 1 + 66 * 2
    under_way = sum(leg["period"] < next_midnight and leg["free"] > midnight for _, leg in loaded)
    assert page.inner_text("#layers .loaded b") == str(under_way)
    day = page.locator("#timeline .ruler b", has_text="Wed 4 Mar").bounding_box()
    names = page.locator("#timeline .ruler .name").bounding_box()
    assert day["x"] == pytest.approx(names["x"] + names["width"], abs=3)
    assert day["width"] > 1000

    page.get_by_role("button", name="Show all").click()
    load = loaded[0][1]["load"]
    page.fill("[name=load]", load.lower())
    assert trucks_shown(page) == {plate for plate, leg in loaded if leg["load"] == load}


def test_a_result_that_the_release_stored_has_its_timelines_and_sheets(page, show):
    stored = json.loads((Path(__file__).parents[1] / "jobs/format1/answers.json").read_text())
    show(stored["request"], stored["result"])
    assert page.locator("[data-truck=own-1] path.loaded").get_attribute("d") == "M4 0H5v12H4z"
    page.select_option("[name=truck]", "own-1")
    assert page.locator("#sheet tbody .empty td").all_inner_texts()[1:] == [
        "Empty\nto fetch L3",
        "Chittoor\nperiod 1",
        "Ananthapur\nperiod 2",
        "1 period",
    ]


def test_a_large_fleet_has_a_row_for_each_truck_and_fits_the_window(page, show):
    instance = generate("M3", loads=60)
    show(instance, dvap.solve(instance))
    assert len(trucks_shown(page)) == 130
    assert page.locator("#diagram [data-terminal]").count() == 53
    for width in (1400, 400):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_users_text_stays_text(page, show):
    text = "\"'></title></svg><script>alert(1)</script><img src=x onerror=alert(1)> {{7*7}}"
    instance = {
        "model": "M4",
        "horizon": {"periods": 2},
        "terminals": [
            {"id": text, "lat": 1, "lon": 1},
            {"id": "<b>", "name": f"</script><!--{text}", "lat": 2, "lon": 2},
        ],
        "travel_periods": 1,
        "groups": [{"id": text, "profit": 2, "empty_cost": 1, "hire_cost": 1}],
        "vehicles": [{"id": text, "group": text, "terminal": text, "period": 1}],
        "loads": [{"id": text, "from": text, "to": "<b>", "period": 1, "count": 3}],
    }
    show(instance, dvap.solve(instance), {"id": text, "state": "failed", "error": text})
    assert page.locator("script").count() == 2  # the plan's data, and the page's own
    assert page.locator("img").count() == 0
    assert text in page.inner_text("#unserved")
    page.select_option("[name=truck]", text)
    page.reload()
    assert trucks_shown(page) == {text}
    assert f"Load {text}" in page.inner_text("#sheet")
    page.hover("#timeline .leg.loaded")
    assert f"Load {text}" in page.inner_text("#tip")
    assert page.locator("img").count() == 0


def test_the_page_follows_a_job_to_its_end(page, show, week):
    instance, result = week
    job = {"id": "j1", "state": "queued", "progress": None, "error": None}
    show(instance, None, job)
    assert page.inner_text("#status") == "Waiting for a worker"

    progress = {"objective": 1000.0, "bound": 1250.0, "gap": 0.25}
    show(instance, result, job | {"state": "running", "progress": progress}, visit=False)
    page.get_by_text("Best so far 1,000, bound 1,250, gap 25.00%").wait_for()

    show(instance, result, job | {"state": "succeeded"}, visit=False)
    page.locator("#status.optimal").wait_for()
    assert page.locator("[data-live], #progress").count() == 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"loads": [], "vehicles": []}, "there are no loads"),
        ({"model": "M4", "groups/1/allowed": False}, "2 required loads unserved"),
        ({"groups/1/end_at": ["Rio"], "groups/1/allowed": False}, "2 trucks unable to get home"),
        ({"horizon": {"periods": 400, "start": "2026-03-02", "period_hours": 0.25}}, "Fri 6 Mar"),
        ({"horizon": {"periods": 6, "start": "2026-03-02T06:00Z", "period_hours": 168}}, "9 Mar"),
        ({"options": {"flows": False}}, "Dock use"),
        ({"options": {"marginal_values": True}}, "One more truck"),
    ],
)
def test_unusual_results_have_a_page(changes, words):
    instance = changed(changes)
    assert words in render_report(read_problem(instance), dvap.solve(instance))


def test_a_replans_page_lists_what_changed(week):
    instance, result = week
    legs = [(truck["vehicle"], leg) for truck in result["itineraries"] for leg in truck["legs"]]
    plate, leg = next((plate, leg) for plate, leg in legs if leg.get("load") == "CTE-1033")
    revised = changed({"loads/32/required": False, "loads/32/profit": -(10**6)}, instance)
    revised["earlier_plan"] = {"period": 2, "itineraries": result["itineraries"]}
    html = render_report(read_problem(revised), dvap.solve(revised))
    changes = html.partition('id="changes"')[2]
    assert plate in changes
    assert f"Drops load CTE-1033, {leg['from']} → {leg['to']}" in changes


def test_a_job_that_ended_without_a_plan_says_so():
    job = {"id": "j1", "state": "failed", "error": "the solver ran out of memory"}
    html = render_report(read_problem(INDEXED), None, job)
    assert "Failed, with no plan" in html
    assert "ran out of memory" in html

"""The report, in a real browser."""

import pytest

import dvap
from dvap.documents import read_problem
from dvap.report import render_report
from dvap.samples.generate import generate
from tests.support.browser import browser, page  # noqa: F401
from tests.support.samples import INDEXED, changed, example

# ruff: noqa: F811


@pytest.fixture(scope="module")
def week():
    instance = example("brazil-week")
    return instance, dvap.solve(instance)


@pytest.fixture
def show(page, tmp_path):
    path = tmp_path / "report.html"

    def show(instance, result, job=None, visit=True):
        draft = path.with_suffix(".tmp")
        draft.write_text(render_report(read_problem(instance), result, job), encoding="utf-8")
        draft.replace(path)
        if visit:
            page.goto(path.as_uri())

    return show


def trucks_shown(page):
    rows = page.locator("#timeline .truck:visible")
    return set(rows.evaluate_all("rows => rows.map(row => row.dataset.truck)"))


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
    for picture in ("#diagram", "#timeline"):
        assert page.locator(f"{picture} .truck").count() == 3
        assert page.locator(f"{picture} .truck .loaded").count() == 2
        assert page.locator(f"{picture} .truck .empty").count() == 1
    assert page.locator("#unserved td:last-child").all_inner_texts() == [
        entry["detail"] for entry in result["unserved"]
    ]
    assert requests == [page.url]


def test_a_leg_runs_from_its_terminal_and_period_to_its_arrival(page, show):
    instance = example("murty-m1")
    show(instance, dvap.solve(instance))
    line = page.locator("#diagram .loaded", has_text="Load L1").evaluate(
        "path => [0, path.getTotalLength()].map(at => path.getPointAtLength(at))"
        ".map(point => [point.x, point.y])"
    )
    for (x, y), terminal, period in zip(line, ("Chittoor", "Khammam"), "13", strict=True):
        assert y == float(page.locator("#diagram .name", has_text=terminal).get_attribute("y"))
        tick = page.locator("#diagram .ruler text").get_by_text(period, exact=True)
        assert x == pytest.approx(float(tick.get_attribute("x")), abs=4)


def test_dock_use_is_drawn_against_capacity(page, show):
    instance = changed(
        {
            "terminals/1/unload_capacity": [0, 0, 5, 1, 0, 0],
            "groups/1/allowed": False,
            "loads/1": {"id": "L2", "from": "Rio", "to": "7", "period": 1},
        }
    )
    show(instance, dvap.solve(instance))
    assert page.locator("#docks .full title").all_text_contents() == [
        "Rio, period 4: 1 arrival, room for 1"
    ]
    assert page.locator("#docks svg .closed").count() == 2


def test_the_filters_narrow_the_pictures(page, show, week):
    instance, result = week
    show(instance, result)
    fleet = {truck["vehicle"]: truck for truck in result["itineraries"]}
    assert trucks_shown(page) == set(fleet)

    page.select_option("[name=group]", "biomethane")
    assert trucks_shown(page) == {"SUA8H14", "SUA9J36"}
    lit = page.locator("#diagram .truck path:not(.faint)").count()
    assert lit == len(fleet["SUA8H14"]["legs"]) + len(fleet["SUA9J36"]["legs"])

    page.get_by_role("button", name="Show all").click()
    page.locator("#diagram .name", has_text="Porto Alegre").click()
    visitors = {
        plate
        for plate, truck in fleet.items()
        if any("POA" in (leg["from"], leg["to"]) for leg in truck["legs"])
    }
    assert trucks_shown(page) == visitors != set(fleet)
    assert page.locator("#docks [data-at]:visible").count() == 1
    assert all(
        "Porto" in row for row in page.locator("#unserved [data-at]:visible").all_inner_texts()
    )

    page.locator("#timeline .name", has_text="IZB2C55").click()
    page.reload()
    assert trucks_shown(page) == {"IZB2C55"}
    assert page.locator("#sheet li").count() == len(fleet["IZB2C55"]["legs"])
    assert "Mon 2 Mar 06:00" in page.locator("#sheet li").first.inner_text()


def test_a_large_fleet_has_a_row_for_each_truck_and_fits_the_window(page, show):
    instance = generate("M3", loads=60)
    show(instance, dvap.solve(instance))
    assert len(trucks_shown(page)) == 130
    assert page.locator("#diagram .name").count() == 53
    for width in (1400, 400):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_users_text_stays_text(page, show):
    text = "\"'></title></svg><script>alert(1)</script><img src=x onerror=alert(1)> {{7*7}}"
    instance = {
        "model": "M4",
        "horizon": {"periods": 2},
        "terminals": [{"id": text}, {"id": "<b>", "name": text + "!"}],
        "travel_periods": 1,
        "groups": [{"id": text, "profit": 2, "empty_cost": 1, "hire_cost": 1}],
        "vehicles": [{"id": text, "group": text, "terminal": text, "period": 1}],
        "loads": [{"id": text, "from": text, "to": "<b>", "period": 1, "count": 3}],
    }
    show(instance, dvap.solve(instance), {"id": text, "state": "failed", "error": text})
    assert page.locator("script").count() == 1
    assert page.locator("img").count() == 0
    assert text in page.inner_text("#unserved")
    page.select_option("[name=truck]", text)
    page.reload()
    assert trucks_shown(page) == {text}
    assert f"Load {text}" in page.inner_text("#sheet")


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

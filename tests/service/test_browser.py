"""The pages, in real Chromium."""

import pytest
from playwright.sync_api import expect

from dvap.samples.generate import generate
from tests.support.browser import browser  # noqa: F401
from tests.support.service import KEYS, murty, planned, problem


@pytest.fixture
def page(browser, service):  # noqa: F811
    """A page that must run without an error, and load nothing from elsewhere."""
    with browser.new_context(base_url=service.url) as context:
        page, wrong = context.new_page(), []
        page.on("pageerror", wrong.append)
        page.on("dialog", lambda dialog: (wrong.append(dialog), dialog.dismiss()))
        page.on("request", lambda r: r.url.startswith((service.url, "data:")) or wrong.append(r))
        yield page
    assert wrong == []


def sign_in(page, key):
    page.get_by_label("API key").fill(key)
    with page.expect_navigation() as navigation:
        page.get_by_role("button", name="Sign in").click()
    return navigation.value


def test_a_browser_signs_in_with_the_key_and_may_then_only_read_plans(page, caller):
    instance = murty()
    instance["vehicles"][0] |= {"id": "<script>alert(1)</script>", "count": 1}
    links = caller.ended(caller.submit(instance))["links"]
    assert page.goto(links["report"]).status == 401
    sign_in(page, "wrong")
    expect(page.get_by_role("alert")).to_have_text("That key is not valid.")
    assert sign_in(page, KEYS["acme"]).status == 200
    expect(page.locator("body")).to_contain_text("<script>alert(1)</script>")

    (cookie,) = page.context.cookies()
    assert cookie["httpOnly"]
    assert KEYS["acme"] not in cookie["value"] + page.url
    assert page.request.get(links["csv"]).body() == caller.get(links["csv"]).content
    assert page.request.post(links["cancel"]).status == 401
    assert page.request.delete(links["self"]).status == 401
    page.context.add_cookies([cookie | {"value": "x" + cookie["value"]}])
    assert page.goto(links["report"]).status == 401
    assert sign_in(page, KEYS["other"]).status == 404


def test_the_report_follows_a_running_job_to_its_end(page, caller):
    # Hard to prove with few trucks, since a large page is slow to make and seldom reloads.
    week = generate("M4", groups=10) | {"options": {"gap": 0, "time_limit_s": 120}}
    links = planned(caller, caller.submit(week))["links"]
    page.goto(links["report"])
    sign_in(page, KEYS["acme"])
    expect(page.locator("#progress")).to_contain_text("Best so far", timeout=60_000)
    caller.post(links["cancel"])
    expect(page.locator("#status.feasible")).to_be_visible(timeout=60_000)


def test_swagger_ui_shows_the_spec_with_no_cdn(page):
    page.goto("/")
    page.get_by_role("link", name="API").click()
    page.get_by_text("Submit an instance", exact=True).click()
    expect(page.locator(".opblock-body")).to_contain_text("CTE-1001", timeout=30_000)
    assert page.locator(".errors-wrapper").count() == 0


def test_the_csv_is_a_download_and_a_program_gets_no_sign_in_page(caller):
    links = caller.ended(caller.submit(murty()))["links"]
    response = caller.get(links["csv"])
    assert response.headers["Content-Type"] == "text/csv; charset=utf-8"
    assert response.headers["Content-Disposition"].startswith("attachment")
    assert "Chittoor" in response.text
    problem(caller.get(links["report"], headers={"Authorization": None}), 401)

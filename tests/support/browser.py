"""Real Chromium, for the tests of pages. `page` needs `browser` to be imported too."""

import pytest

# The shell is the same engine without a browser's own windows, which cost a second for each page.
_PROGRAMS = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]


@pytest.fixture(scope="module")
def browser(program):
    """By module, since only one Playwright can run at a time."""
    path = program(*_PROGRAMS)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A fresh page. A script error, a dialog or a breach of its content policy fails the test."""
    context = browser.new_context(viewport={"width": 1400, "height": 900})
    page, problems = context.new_page(), []
    page.set_default_timeout(15_000)
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda note: "Security Policy" in note.text and problems.append(note.text))
    yield page
    context.close()
    assert problems == []

"""The report's size, and the processor time to make, open and filter it in Chromium.

python -m benchmarks.report instance.json result.json
"""

import json
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from dvap.documents import read_problem
from dvap.report import render_report

RUNS = 5
OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND"
PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def busy(session):
    metrics = session.send("Performance.getMetrics")["metrics"]
    return next(it["value"] for it in metrics if it["name"] == "TaskDuration")


def in_browser(browser, address):
    """Seconds of the page's main thread for each step, until it is painted."""
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    session = page.context.new_cdp_session(page)
    steps = {
        "open": lambda: page.goto(address),
        "choose a truck": lambda: page.select_option("[name=truck]", index=1),
        "show all": lambda: page.click("#show-all"),
        "choose a place": lambda: page.select_option("[name=terminal]", index=1),
    }
    session.send("Performance.enable", {"timeDomain": "threadTicks"})
    seconds = {}
    for name, step in steps.items():
        before = busy(session)
        step()
        page.evaluate(PAINTED)
        seconds[name] = busy(session) - before
    page.close()
    return seconds


def main(instance, result):
    problem, plan = read_problem(json.loads(instance.read_bytes())), json.loads(result.read_bytes())
    making = []
    for _ in range(RUNS):
        began = time.process_time()
        html = render_report(problem, plan).encode()
        making.append(time.process_time() - began)
    print(f"{len(plan['itineraries'])} trucks, {len(html) / 1e6:.1f} MB")
    print(f"make: {statistics.median(making):.2f} s")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "report.html")
        path.write_bytes(html)
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[OFFLINE]
        )
        runs = [in_browser(browser, path.as_uri()) for _ in range(RUNS)]
    for name in runs[0]:
        print(f"{name}: {statistics.median(run[name] for run in runs):.2f} s")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))

"""How fast `dvap serve` answers, with its default settings, on loopback.

python -m benchmarks.service
"""

import http.client
import json
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from dvap.samples.generate import generate
from harness.cluster import DVAP, Caller, Process, environment, free_port, until

MURTY = Path(__file__).parents[1] / "examples" / "murty-m1.json"
POLLERS, POLL_S = 8, 5


def post(caller, body):
    """The job, and the seconds until its 202."""
    started = time.perf_counter()
    response = caller.post("/v1/jobs", data=body, headers={"Content-Type": "application/json"})
    assert response.status_code == 202, response.text
    return response.json()["id"], time.perf_counter() - started


def post_to_result(caller, body):
    started = time.perf_counter()
    assert caller.result(post(caller, body)[0])["status"] == "optimal"
    return time.perf_counter() - started


def post_to_202(caller, body):
    job_id, seconds = post(caller, body)
    caller.delete(f"/v1/jobs/{job_id}")
    time.sleep(0.5)  # for its solver to be gone
    return seconds


def polls_a_second(port, job_id):
    def poll(_):
        answers, deadline = 0, time.perf_counter() + POLL_S
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=10)) as connection:
            while time.perf_counter() < deadline:
                connection.request("GET", f"/v1/jobs/{job_id}")
                response = connection.getresponse()
                assert response.status == 200
                assert job_id.encode() in response.read()
                answers += 1
        return answers

    with ThreadPoolExecutor(POLLERS) as pool:
        return sum(pool.map(poll, range(POLLERS))) / POLL_S


def show(case, target, seconds):
    figures = f"{statistics.median(seconds):.3f} s (worst of {len(seconds)}: {max(seconds):.3f} s)"
    print(f"| {case} | {target} | {figures} |")


def measure(port):
    caller, small = Caller(f"http://127.0.0.1:{port}"), MURTY.read_bytes()
    large = json.dumps(generate("M1", groups=130), separators=(",", ":")).encode()
    until(lambda: caller.metrics().get("dvap_workers_live") == 2)
    for _ in range(20):  # until every process has loaded its libraries
        post_to_result(caller, small)
    print("| Case | Target | Median |\n|---|---|---|")
    times = [post_to_result(caller, small) for _ in range(50)]
    show("A Murty job, from POST to result", "0.25 s", times)
    times = [post_to_202(caller, large) for _ in range(10)]
    show(f"The 202 for {len(large) / 1e6:.1f} MB, plate by plate", "0.7 s", times)
    rate = polls_a_second(port, post(caller, small)[0])
    print(f"| Polls by {POLLERS} callers | 500 a second | {rate:,.0f} a second |")


def main():
    port = free_port()
    with tempfile.TemporaryDirectory() as name:
        command = [*DVAP, "serve", "--port", port, "--data-dir", name]
        server = Process(command, Path(name) / "log", environment())
        try:
            measure(port)
        finally:
            server.popen.terminate()
            server.popen.wait()


if __name__ == "__main__":
    main()

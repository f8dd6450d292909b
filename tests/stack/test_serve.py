"""`dvap serve`."""

import signal
import subprocess
from contextlib import ExitStack

import psutil
import pytest

from harness.cluster import DVAP, environment, until
from tests.support.service import gone, hard, murty, planned, serving


@pytest.fixture
def serve(tmp_path):
    with ExitStack() as started:
        yield lambda *flags, **settings: started.enter_context(
            serving(tmp_path, *flags, **settings)
        )


def parts(server):
    return psutil.Process(server.popen.pid).children()


def test_it_shows_the_demo_restarts_each_part_and_keeps_jobs_over_a_restart(serve):
    server, caller = serve("--demo")
    (demo,) = caller.get("/v1/jobs").json()["jobs"]
    assert demo["status"] == "optimal"
    assert caller.url + demo["links"]["report"] in server.log.read_text()
    assert f"open {caller.url}/ in a browser" in server.log.read_text()

    second, _ = serve()
    assert second.popen.wait() == 1
    assert "another dvap serve is using" in second.log.read_text()

    first_parts = parts(server)
    assert len(first_parts) == 3
    for part in first_parts:
        part.kill()
    until(lambda: len(set(parts(server)) - set(first_parts)) == 3)
    until(lambda: caller.get("/readyz").ok)
    unfinished = planned(caller, caller.submit(hard()))["id"]

    everything = server.descendants()
    server.signal(signal.SIGINT)
    assert server.popen.wait(60) == 0
    until(lambda: all(map(gone, everything)), 5)
    assert "Traceback" not in server.log.read_text()

    server, caller = serve()
    assert caller.job(demo["id"]) == demo
    assert (
        until(lambda: (job := caller.job(unfinished))["state"] == "running" and job)["attempts"]
        == 1
    )
    everything = server.descendants()
    server.popen.kill()
    until(lambda: all(map(gone, everything)))


def test_it_uses_the_redis_it_is_given_and_stops_on_sigterm(serve, cluster, tmp_path):
    server, caller = serve(DVAP_REDIS_URL=cluster.redis_url)
    assert cluster.redis.exists(f"dvap:job:{caller.submit(murty())}")
    assert not (tmp_path / "data dir").exists()

    port = caller.url.rpartition(":")[2]
    env = environment(DVAP_REDIS_URL=cluster.redis_url)
    taken = subprocess.run(
        [*DVAP, "serve", "--port", port], env=env, capture_output=True, text=True
    )
    assert taken.returncode == 1
    assert taken.stderr.startswith(f"Error: cannot listen on 127.0.0.1 port {port}: Address")

    everything = server.descendants()
    server.signal(signal.SIGTERM)
    assert server.popen.wait(60) == 0
    until(lambda: all(map(gone, everything)), 5)

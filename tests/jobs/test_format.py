"""A store as format 1 wrote it. The files in `format1/` are never written again."""

import base64
import json
import subprocess
from pathlib import Path

import pytest

from harness.cluster import DVAP, Caller, environment, until
from tests.support.service import API_KEYS, KEYS, murty, problem

KEPT, ANSWERS = (
    json.loads((Path(__file__).parent / "format1" / name).read_text())
    for name in ("store.json", "answers.json")
)


def restore(redis):
    redis.mset(KEPT["string"] | {key: base64.b64decode(v) for key, v in KEPT["gzip"].items()})
    for key, fields in KEPT["hash"].items():
        redis.hset(key, mapping=fields)
    for key, scores in KEPT["zset"].items():
        redis.zadd(key, scores)


def test_a_job_its_result_its_pending_webhook_and_unfinished_jobs_open(cluster, receiver):
    restore(cluster.redis)
    caller = Caller(cluster.api(DVAP_API_KEYS=API_KEYS).url, KEYS["acme"])
    finished, running, comparison = (ANSWERS[n] for n in ("finished", "running", "comparison"))
    for job in (finished, running, comparison):
        assert caller.job(job["id"]).items() >= job.items()
    assert caller.result(finished["id"]) == ANSWERS["result"]
    assert caller.get(finished["links"]["report"]).ok
    assert caller.get(finished["links"]["csv"]).ok
    assert caller.get(finished["links"]["result"] + ".xlsx").ok
    key = {"Idempotency-Key": "week-10"}
    assert caller.submit(ANSWERS["request"], headers=key) == finished["id"]

    # The stored times would be in the future on a machine whose clock is behind.
    cluster.redis.zadd("dvap:leases", {running["id"]: 0}, xx=True)
    cluster.redis.zadd("dvap:webhooks", {finished["id"]: 0}, xx=True)
    cluster.redis.hset(f"dvap:job:{finished['id']}", "webhook_url", receiver.url)
    cluster.worker()
    (event,) = until(lambda: receiver.delivered(finished["id"]))
    assert (event["id"], event["type"]) == (f"msg_{finished['id']}", "job.succeeded")
    assert caller.result(running["id"])["objective"] == pytest.approx(22)
    assert caller.result(comparison["id"])["scenarios"][0]["objective"] == pytest.approx(4.4)


def test_a_newer_format_gets_a_clear_error_and_is_left_alone(cluster):
    caller = Caller(cluster.api().url)
    cluster.redis.set("dvap:format", 2)
    cause = "the store is in format 2, but this dvap knows only format 1; upgrade dvap"
    for response in (caller.post("/v1/jobs", json=murty()), caller.get("/readyz")):
        assert problem(response, 503)["detail"] == cause
    env = environment(**cluster.settings)
    worker = subprocess.run([*DVAP, "worker"], env=env, capture_output=True, text=True, timeout=60)
    assert (worker.returncode, worker.stderr) == (1, f"Error: {cause}\n")
    assert cluster.redis.keys() == [b"dvap:format"]

"""An API with no worker, so that jobs stay queued."""

import gzip
import http.client
import json
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from itertools import islice
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from dvap_service.capacity import THREADS, WAITERS, Capacity
from harness.cluster import DVAP, Caller, until
from tests.support.service import API_KEYS, KEYS, murty, problem

JSON = {"Content-Type": "application/json"}


def test_each_limit_refuses_and_names_itself(cluster):
    limits = {"DVAP_MAX_BODY_BYTES": 5000, "DVAP_MAX_UNFINISHED_JOBS": 2, "DVAP_MAX_TERMINALS": 5}
    url = cluster.api(DVAP_API_KEYS=API_KEYS, DVAP_WEBHOOK_SECRET="", **limits).url
    caller = Caller(url, KEYS["acme"])
    padded = json.dumps(murty()).encode() + b" " * 5000
    for data in (padded, gzip.compress(padded), iter([padded])):
        refusal = problem(caller.post("/v1/jobs", data=data, headers=JSON), 413)
        assert "DVAP_MAX_BODY_BYTES" in refusal["detail"]
    with closing(http.client.HTTPConnection(url.removeprefix("http://"))) as unsent:
        headers = {**caller.headers, **JSON, "Content-Length": str(10**12)}
        unsent.request("POST", "/v1/jobs", headers=headers)
        assert unsent.getresponse().status == 413
    sends_all_first = Request(f"{url}/v1/jobs", b" " * 2**24, {**caller.headers, **JSON})
    with pytest.raises(HTTPError, match="413"):
        build_opener(ProxyHandler({})).open(sends_all_first)
    for instance, setting in [
        (murty(terminals=[{"id": k} for k in range(6)]), "DVAP_MAX_TERMINALS"),
        (murty(options={"time_limit_s": 10**6}), "DVAP_MAX_TIME_LIMIT_S"),
        (murty(webhook={"url": "http://127.0.0.1/"}), "DVAP_WEBHOOK_SECRET"),
    ]:
        assert setting in problem(caller.post("/v1/jobs", json=instance), 422)["detail"]

    key = {"Idempotency-Key": "first"}
    first = caller.submit(murty(), headers=key)
    caller.submit(murty())
    response = caller.post("/v1/jobs", json=murty())
    assert "DVAP_MAX_UNFINISHED_JOBS" in problem(response, 429)["detail"]
    assert int(response.headers["Retry-After"]) > 0
    assert caller.submit(murty(), headers=key) == first
    Caller(url, KEYS["other"]).submit(murty())
    assert caller.metrics()["dvap_queue_depth"] == 3
    caller.post(f"/v1/jobs/{first}/cancel")
    caller.submit(murty())


def test_jobs_are_listed_newest_first_by_page_and_state(cluster):
    caller = Caller(cluster.api().url)
    ids = [caller.submit(murty()) for _ in range(5)][::-1]
    caller.post(f"/v1/jobs/{ids[1]}/cancel")

    def page(**params):
        answer = caller.get("/v1/jobs", params=params).json()
        return [job["id"] for job in answer["jobs"]], answer["next_cursor"]

    assert page() == page(limit=5) == (ids, None)
    first, cursor = page(limit=2)
    caller.submit(murty())
    assert (first, page(cursor=cursor)) == (ids[:2], (ids[2:], None))
    assert page(state="cancelled") == ([ids[1]], None)
    assert page(state="running") == ([], None)
    assert "no plan yet" in problem(caller.get(f"/v1/jobs/{ids[0]}/result"), 409)["detail"]
    assert "cancelled" in problem(caller.get(f"/v1/jobs/{ids[1]}/result.csv"), 409)["detail"]
    assert caller.get(f"/v1/jobs/{ids[0]}/report").status_code == 200


def with_open_files(limit):
    return ["sh", "-c", f'ulimit {limit} && exec "$@"', "sh", *DVAP]


def test_an_api_that_cannot_raise_its_limit_on_files_holds_fewer_callers(cluster):
    api = cluster.api(dvap=with_open_files("-n 256"))
    job_id = Caller(api.url).submit(murty())

    def wait(_):
        with Caller(api.url) as caller:
            return caller.job(job_id, 1)["state"]

    with ThreadPoolExecutor(250) as pool:
        assert set(pool.map(wait, range(250))) == {"queued"}
    assert f"{Capacity.within(256).waiters} callers in ?wait=" in api.log.read_text()
    assert "Too many open files" not in api.log.read_text()


def test_more_waiters_than_threads_starve_nobody(cluster):
    url = cluster.api(dvap=with_open_files("-Sn 256")).url  # as on macOS
    caller, crowd = Caller(url), THREADS + 20
    job_id = caller.submit(murty())
    with ThreadPoolExecutor(crowd) as pool:
        waits = [pool.submit(Caller(url).job, job_id, 60) for _ in range(crowd)]
        sent_away = list(islice(as_completed(waits, 50), crowd - WAITERS))
        until(lambda: cluster.redis.pubsub_numsub(f"dvap:job:{job_id}")[0][1] == WAITERS)
        assert caller.post(f"/v1/jobs/{job_id}/cancel").json()["state"] == "cancelled"
    assert {wait.result()["state"] for wait in sent_away} == {"queued"}
    assert sum(wait.result()["state"] == "cancelled" for wait in waits) == WAITERS

"""Delivery, and the guard. Nothing here connects to anything but the test's own receiver."""

import base64
import socket
import ssl
import threading
import time
from contextlib import suppress

import pytest
import trustme

import dvap
from dvap.jobs.settings import Settings
from dvap.jobs.targets import Guard
from dvap_worker import posting
from dvap_worker.posting import Refused, post
from dvap_worker.webhooks import RETRY_FOR_S, Courier, pause_after
from harness.cluster import SECRET, Caller, Receiver, until
from tests.support.service import hard, murty, order, problem

LOOPBACK = Guard.allowing(["127.0.0.1"])


def test_a_receiver_that_fails_and_recovers_gets_one_id_and_true_signatures(caller):
    answers = iter([500, 307])
    failures = caller.metrics()["dvap_webhook_failures_total"]
    with Receiver(lambda: next(answers, 200)) as receiver:
        job_id = caller.submit(murty(webhook={"url": receiver.url}, metadata={"who": "São"}))
        waiting = until(lambda: (w := caller.job(job_id)["webhook"])["last_error"] and w)
        assert (waiting["state"], bool(waiting["next_attempt_at"])) == ("pending", True)
        job = until(lambda: (j := caller.job(job_id))["webhook"]["state"] == "delivered" and j)

    assert [event["answer"] for event in receiver.heard] == [500, 307, 200]
    assert len({event["id"] for event in receiver.heard}) == 1
    assert {path for path, _, _ in receiver.requests} == {"/hook"}
    assert job["webhook"]["attempts"] == 3
    assert caller.metrics()["dvap_webhook_failures_total"] >= failures + 2
    _, headers, body = receiver.requests[-1]
    event = dvap.Client.verify_webhook(SECRET, body, headers)
    assert event["type"] == "job.succeeded"
    assert event["data"] | {"webhook": None} == job | {"webhook": None}
    with pytest.raises(dvap.DvapError, match="not genuine"):
        dvap.Client.verify_webhook(SECRET, body.replace(b"4.4", b"5.4"), headers)


def test_a_webhook_does_not_wait_for_a_free_worker(caller, receiver):
    busy = [caller.submit(hard()) for _ in range(2)]
    until(lambda: all(caller.job(job_id)["state"] == "running" for job_id in busy))
    job_id = caller.submit(murty(webhook={"url": receiver.url}))
    caller.post(f"/v1/jobs/{job_id}/cancel")
    assert until(lambda: receiver.delivered(job_id))[0]["type"] == "job.cancelled"
    assert [caller.job(job_id)["state"] for job_id in busy] == ["running"] * 2


def test_retries_outlive_the_worker_and_the_store(cluster):
    worker, caller = cluster.worker(), Caller(cluster.api().url)
    with Receiver(lambda: 503) as receiver:
        job_id = caller.submit(murty(webhook={"url": receiver.url}))
        caller.post(f"/v1/jobs/{job_id}/cancel")
        until(lambda: caller.job(job_id)["webhook"]["last_error"])
        for part in (worker, cluster.store):
            part.kill()
        receiver.answer = lambda: 204
        for part in (worker, cluster.store):
            part.start()
        assert until(lambda: receiver.delivered(job_id))[0]["id"] == receiver.heard[0]["id"]


@pytest.mark.parametrize(
    ("answer", "age_s", "allow", "state", "cause"),
    [
        (500, RETRY_FOR_S - 1, "127.0.0.1", "pending", "answered 500"),
        (500, RETRY_FOR_S, "127.0.0.1", "failed", "answered 500"),
        (410, 0, "127.0.0.1", "failed", "answered 410"),
        (204, 0, "", "failed", "DVAP_WEBHOOK_ALLOW"),
    ],
)
def test_when_a_webhook_is_given_up(cluster, store, answer, age_s, allow, state, cause):
    courier = Courier(store, Settings.read(cluster.settings | {"DVAP_WEBHOOK_ALLOW": allow}))
    with Receiver(lambda: answer) as receiver:
        job, _ = store.submit("t", order(webhook_url=receiver.url))
        store.cancel("t", job.id)
        courier.deliver(store.claim_webhook(60)[0], age_s)
    webhook = store.job("t", job.id).document()["webhook"]
    assert (webhook["state"], len(receiver.heard)) == (state, 1 if allow else 0)
    assert cause in webhook["last_error"]


def test_the_pause_doubles_up_to_an_hour():
    for attempts, most in [(1, 1), (2, 2), (6, 32), (13, 3600), (5000, 3600)]:
        assert 0.8 * most <= pause_after(attempts) <= most


def test_a_target_that_is_plainly_private_is_refused_at_once(caller):
    instance = murty(webhook={"url": "http://127.0.0.2:1/"})
    (fault,) = problem(caller.post("/v1/jobs", json=instance), 422)["errors"]
    assert fault["pointer"] == "#/webhook/url"
    assert caller.post("/v1/validate", json=instance).json()["errors"] == [fault]


def test_only_public_addresses_pass_unless_listed():
    """The guard only judges; it opens no socket."""
    private = ["127.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.0.1", "169.254.1.1"]
    private += ["100.64.0.1", "192.0.0.100", "224.0.0.1", "::", "::1", "fe80::1", "fd00::1"]
    private += ["ff0e::1", "::10.0.0.1", "::ffff:10.0.0.1", "64:ff9b::10.0.0.1", "2002:a00:1::"]
    assert [address for address in private if Guard().permits("h", address)] == []
    assert all(Guard().permits("h", a) for a in ("11.0.0.1", "::ffff:11.0.0.1", "2a00::1"))
    listed = Guard.allowing(["10.1.0.0/16", "TMS.test"])
    assert listed.permits("h", "10.1.2.3")
    assert listed.permits("tms.test.", "192.168.0.1")
    assert not listed.permits("h", "10.2.0.1")
    assert not listed.permits("not-tms.test", "192.168.0.1")
    assert Guard().refuses_outright("localhost")
    assert not Guard().refuses_outright("tms.test")


def test_the_address_that_is_judged_is_the_one_connected_to(receiver):
    url = f"http://me:p%40ss@tms.test:{receiver.port}/é?a=b"
    with pytest.raises(Refused):
        post(url, {}, b"{}", Guard(), lambda _: ["127.0.0.1"])
    with pytest.raises(Refused):
        post(f"http://2130706433:{receiver.port}/", {}, b"{}", Guard())  # 127.0.0.1 as a number
    assert receiver.requests == []

    only_answer = iter([["127.0.0.2", "127.0.0.1"]])
    assert post(url, {}, b"{}", LOOPBACK, lambda _: next(only_answer)) == 204
    ((path, headers, _),) = receiver.requests
    assert (path, headers["Host"]) == ("/%C3%A9?a=b", f"tms.test:{receiver.port}")
    assert base64.b64decode(headers["Authorization"].split()[1]) == b"me:p@ss"


def test_https_checks_the_certificate_against_the_name(monkeypatch):
    authority, served = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("tms.test").configure_cert(served)

    def send(name):
        return post(f"https://{name}:{receiver.port}/", {}, b"", LOOPBACK, lambda _: ["127.0.0.1"])

    with Receiver(tls=served) as receiver, authority.cert_pem.tempfile() as path:
        with pytest.raises(ssl.SSLCertVerificationError):
            send("tms.test")
        monkeypatch.setenv("SSL_CERT_FILE", path)
        monkeypatch.setattr(posting, "_tls", posting._tls.__wrapped__)
        with pytest.raises(ssl.SSLCertVerificationError, match="mismatch"):
            send("other.test")
        assert send("tms.test") == 204


def test_an_answer_that_never_ends_is_cut_off():
    heard_out = threading.Event()

    def dribble():
        with listener.accept()[0] as connection, suppress(ConnectionError):
            for _ in range(500):
                connection.sendall(b"H")
                time.sleep(0.02)
            heard_out.set()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        slow = threading.Thread(target=dribble)
        slow.start()
        with pytest.raises(TimeoutError):
            post(f"http://127.0.0.1:{listener.getsockname()[1]}/", {}, b"", LOOPBACK, timeout_s=0.3)
        slow.join()
    assert not heard_out.is_set()

"""Keys, tenants, and what must stay out of the logs."""

import json
import socket
import subprocess
from urllib.parse import urlsplit

import pytest

from dvap.jobs.settings import BadSetting, Settings
from dvap_service.spec.document import build
from harness.cluster import DVAP, SECRET, Caller, environment, until
from tests.support.service import KEYS, murty, problem

OPERATIONS = [
    (method, path)
    for path, item in build()["paths"].items()
    for method in item
    if "/v1/" in path and item[method]["operationId"] != "signIn"
]


@pytest.mark.parametrize(
    "header", [None, "Bearer wrong", "Bearer ", "Basic key-of-acme", "Bearer é"]
)
def test_every_route_needs_a_key(service, header):
    for method, path in OPERATIONS:
        response = Caller(service.url).request(method, path, headers={"Authorization": header})
        problem(response, 401)
        assert response.headers["WWW-Authenticate"].startswith("Bearer")


def test_another_tenants_job_does_not_exist(service, caller):
    other = Caller(service.url, KEYS["other"])
    ids = [
        caller.submit(murty()),
        caller.submit({"instance": murty(), "scenarios": [{"name": "a"}]}, "/v1/comparisons"),
    ]
    for job_id in ids:
        job = caller.ended(job_id)
        for method, path in OPERATIONS:
            if "{id}" in path:
                problem(other.request(method, path.format(id=job_id), json={"period": 2}), 404)
        assert job_id not in other.get("/v1/jobs").text
        assert caller.job(job_id) == job


def test_logs_are_json_with_ids_and_without_secrets(service, caller, receiver):
    url = receiver.url.replace("//", "//user:hook-password@") + "?token=hook-token"
    job_id = caller.submit(murty(webhook={"url": url}), headers={"X-Request-Id": "from-the-tms"})
    Caller(service.url, "a-wrong-key").get("/v1/jobs")
    with socket.create_connection(("127.0.0.1", urlsplit(service.url).port)) as raw:
        raw.sendall(b"GET /v1/jobs HTTP/1.1\r\nAuthorization Bearer key-of-acme\r\n\r\n")
        assert raw.recv(100).startswith(b"HTTP/1.1 400")
    forged = caller.get('/v1/jobs/x%0A{"level":"forged"}', headers={"X-Request-Id": '<a b="">'})
    assert forged.headers["X-Request-Id"].isalnum()
    until(lambda: caller.job(job_id)["webhook"]["state"] == "delivered")

    text = service.logs()
    entries = [json.loads(line) for line in text.splitlines()]
    ours = [entry for entry in entries if entry.get("job_id") == job_id]
    assert {"solve started", "webhook delivered"} <= {entry["message"] for entry in ours}
    assert [e["status"] for e in ours if e.get("request_id") == "from-the-tms"] == [202]
    assert {entry["level"] for entry in entries} <= {"info", "warning"}
    for secret in (*KEYS.values(), "a-wrong-key", SECRET[6:], "hook-password", "hook-token"):
        assert secret not in text


@pytest.mark.parametrize("command", ["api", "serve"])
def test_without_keys_only_loopback_is_listened_on(cluster, command):
    done = subprocess.run(
        [*DVAP, command, "--host", "0.0.0.0"],
        env=environment(**cluster.settings),
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 1
    assert done.stderr.startswith("Error: will not listen on 0.0.0.0 without DVAP_API_KEYS")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DVAP_REDIS_URL", ""),
        ("DVAP_REDIS_URL", "http://:hush@127.0.0.1"),
        ("DVAP_REDIS_URL", "redis://:hush/hush@127.0.0.1"),
        ("DVAP_API_KEYS", "hush"),
        ("DVAP_API_KEYS", "a:"),
        ("DVAP_API_KEYS", ","),
        ("DVAP_API_KEYS", "a:hush,b:hush"),
        ("DVAP_WEBHOOK_SECRET", "hush"),
        ("DVAP_WEBHOOK_SECRET", "whsec_hush!"),
        ("DVAP_WEBHOOK_ALLOW", "10.0.0.0/33"),
        ("DVAP_LEASE_S", "soon"),
        ("DVAP_RETENTION_S", "nan"),
        ("DVAP_LOG_LEVEL", "loud"),
    ],
)
def test_a_bad_setting_is_named_and_a_secret_is_not_repeated(name, value):
    with pytest.raises(BadSetting, match=name) as caught:
        Settings.read({"DVAP_REDIS_URL": "redis://127.0.0.1", name: value})
    assert "hush" not in str(caught.value)

"""`dvap.Client`, and the curl commands of the integration guide."""

import re
import socket
import subprocess
import sys
import threading
from contextlib import chdir, suppress
from urllib.parse import urlsplit

import pytest

import dvap
from harness.cluster import SECRET, environment, free_port, until
from tests.support.service import KEYS, ROOT, hard, murty

GUIDE = ROOT / "docs" / "integration.md"


@pytest.fixture
def client(service, caller):
    return dvap.Client(service.url, KEYS["acme"])


def test_submit_wait_result_replan_and_compare(client):
    job = client.wait(client.submit(murty())["id"])
    assert client.result(job["id"])["objective"] == pytest.approx(4.4)
    again = client.wait(client.replan(job["id"], {"period": 2, "withdraw_loads": ["L3"]})["id"])
    assert client.result(again["id"])["objective"] == pytest.approx(3.6)
    comparison = client.wait(
        client.compare({"instance": murty(), "scenarios": [{"name": 1}]})["id"]
    )
    assert client.result(comparison["id"])["scenarios"][0]["objective"] == pytest.approx(4.4)


def test_wait_times_out_and_cancel_ends_the_job(client):
    job_id = client.submit(hard())["id"]
    with pytest.raises(TimeoutError):
        client.wait(job_id, timeout_s=0.2)
    assert client.cancel(job_id)["state"] == "cancelled"


def test_refusals_are_errors_that_name_the_cause(service, client):
    with pytest.raises(dvap.InvalidInstance) as invalid:
        client.submit(murty(model="M9"))
    assert [fault.pointer for fault in invalid.value.faults] == ["#/model"]
    for asker, status, cause in [
        (client, 404, "no such job"),
        (dvap.Client(service.url), 401, "API key"),
        (dvap.Client(f"http://127.0.0.1:{free_port()}", retry_s=0.3), None, "no answer"),
    ]:
        with pytest.raises(dvap.DvapError, match=cause) as refused:
            asker.job("abc")
        assert refused.value.status == status


def test_a_submission_whose_answer_is_lost_makes_one_job(service, caller):
    def relay():
        for lose_the_answer in (True, False):
            api = socket.create_connection(("127.0.0.1", urlsplit(service.url).port), 0.3)
            with listener.accept()[0] as near, api:
                near.settimeout(0.3)
                with suppress(TimeoutError):
                    while data := near.recv(1 << 16):
                        api.sendall(data)
                api.settimeout(30)
                answer = b"".join(iter(lambda: api.recv(1 << 16), b""))  # noqa: B023
                answers.append(answer)
                near.sendall(b"" if lose_the_answer else answer)

    answers = []
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=relay, daemon=True).start()
        client = dvap.Client(f"http://127.0.0.1:{listener.getsockname()[1]}", KEYS["acme"])
        job = client.submit(murty())
    assert [job["id"].encode() in answer for answer in answers] == [True, True]


def test_the_client_loads_neither_the_solver_nor_the_server():
    code = "import sys, dvap; dvap.Client; print({'numpy', 'flask', 'redis'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def blocks(language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL))


def test_the_guides_commands_work(program, service, caller, receiver, tmp_path):
    program("curl")
    program("jq")
    env = environment(DVAP=service.url, KEY=KEYS["acme"], HOOK=receiver.url, no_proxy="127.0.0.1")
    command = [program("bash"), "-euo", "pipefail", "-c", blocks("sh")]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout == blocks("text")
    assert "FKT2A41" in (tmp_path / "legs.csv").read_text("utf-8-sig")

    (_, headers, body), *_ = until(lambda: receiver.requests)
    names = {"url": service.url, "key": KEYS["acme"], "secret": SECRET}
    names |= {"body": body, "headers": headers}
    with chdir(tmp_path):
        exec(blocks("python"), names)
    assert names["result"]["status"] == "optimal"
    assert names["event"]["data"]["metadata"] == {"week": 10}

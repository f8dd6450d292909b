"""What if, what now, and score my plan, over HTTP."""

import pytest

import dvap
from harness.cluster import until
from tests.support.service import hard, murty, problem

MODELS = [{"name": model, "model": model} for model in ("M1", "M2", "M3", "M4", "M5")]


def test_a_comparison_is_ordinary_jobs_one_table_and_one_webhook(caller, receiver):
    scenarios = [*MODELS, {"name": "dear waiting", "backlog_penalty": 30}]
    request = {"instance": murty("m5"), "scenarios": scenarios, "webhook": {"url": receiver.url}}
    key = {"Idempotency-Key": "what-if"}
    job_id = caller.submit(request, "/v1/comparisons", headers=key)
    assert caller.submit(request, "/v1/comparisons", headers=key) == job_id
    table = caller.result(job_id)

    assert (table["id"], table["state"]) == (job_id, "succeeded")
    expected = dvap.compare(murty("m5"), scenarios)["scenarios"]
    for row, wanted in zip(table["scenarios"], expected, strict=True):
        assert row == wanted | {"job": row["job"], "state": "succeeded"}
        assert caller.result(row["job"])["objective"] == row["objective"]
    assert table["scenarios"][4]["objective"] == pytest.approx(7.0)
    until(lambda: caller.job(job_id)["webhook"]["state"] == "delivered")
    assert [(e["data"]["id"], e["type"]) for e in receiver.heard] == [(job_id, "job.succeeded")]
    assert "/v1/comparisons/" in problem(caller.get(f"/v1/jobs/{job_id}/result"), 404)["detail"]

    first, second = (row["job"] for row in table["scenarios"][:2])
    caller.delete(f"/v1/jobs/{first}")
    assert caller.result(job_id)["scenarios"][0]["state"] == "deleted"
    caller.delete(f"/v1/jobs/{job_id}")
    problem(caller.get(f"/v1/jobs/{second}"), 404)


def test_scenarios_spread_over_the_workers_and_are_cancelled_together(caller):
    request = {"instance": hard(), "scenarios": [{"name": name} for name in "abc"]}
    job_id = caller.submit(request, "/v1/comparisons")

    def states():
        return [row["state"] for row in caller.get(f"/v1/comparisons/{job_id}").json()["scenarios"]]

    until(lambda: states() == ["running", "running", "queued"])
    assert "still running" in problem(caller.post(f"/v1/jobs/{job_id}/replan"), 409)["detail"]
    assert caller.post(f"/v1/jobs/{job_id}/cancel").json()["state"] == "cancelled"
    assert states() == ["cancelled"] * 3


def test_one_bad_scenario_makes_no_job(caller):
    before = caller.get("/v1/jobs").json()["jobs"][:1]
    request = {"instance": murty(), "scenarios": [*MODELS, {"name": "x", "withdraw_loads": ["L9"]}]}
    (fault,) = problem(caller.post("/v1/comparisons", json=request), 422)["errors"]
    assert fault["pointer"] == "#/scenarios/5/withdraw_loads/0"
    assert [job["id"] for job in caller.get("/v1/jobs").json()["jobs"][:1]] == [
        job["id"] for job in before
    ]


def test_a_replan_is_a_new_job_and_leaves_the_earlier_one_alone(caller, receiver):
    earlier = caller.ended(caller.submit(murty(webhook={"url": receiver.url})))
    path, plan = f"/v1/jobs/{earlier['id']}/replan", caller.result(earlier["id"])
    same = caller.submit({"period": 2}, path)
    assert caller.result(same)["itineraries"] == plan["itineraries"]
    assert caller.job(same)["webhook"] is None

    changes = {"period": 2, "withdraw_loads": ["L3"], "metadata": {"day": "Tuesday"}}
    job_id = caller.submit(changes, path)
    result = caller.result(job_id)
    assert result["objective"] == pytest.approx(3.6)
    assert result["changes"] == dvap.replan(murty(), plan, changes)[1]["changes"] != []
    assert caller.job(job_id)["metadata"] == {"day": "Tuesday"}
    assert caller.get(f"/v1/jobs/{job_id}/report").ok

    for wrong, pointer in [
        ({"period": 99}, "#/period"),
        ({"period": 2, "out_of_service": ["no such plate"]}, "#/out_of_service/0"),
    ]:
        assert problem(caller.post(path, json=wrong), 422)["errors"][0]["pointer"] == pointer
    assert caller.result(earlier["id"]) == plan
    caller.delete(earlier["links"]["self"])
    again = caller.submit({"period": 3}, f"/v1/jobs/{job_id}/replan")
    assert caller.result(again)["objective"] == pytest.approx(3.6)


def test_a_dispatchers_own_plan_is_scored(caller):
    legs = [{"vehicle": "own-1", "load": "L1", "period": 1}]
    score = caller.post("/v1/score", json={"instance": murty(), "legs": legs}).json()
    assert (score["valid"], score["objective"]) == (True, pytest.approx(3.6))
    legs.append({"vehicle": "own-1", "load": "L2", "period": 1})
    assert caller.post("/v1/score", json={"instance": murty(), "legs": legs}).json()["violations"]
    refusal = problem(caller.post("/v1/score", json={"instance": murty()}), 422)
    assert refusal["errors"][0]["pointer"] == "#/legs"

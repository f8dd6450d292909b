"""Spreadsheets over HTTP."""

from copy import deepcopy

import pytest
from jsonschema import Draft202012Validator

from dvap_service.spec.document import build
from tests.support.service import problem
from tests.support.sheets import HEADER, ROW, imported


def post(caller, body, **options):
    return caller.post("/v1/imports", files={"file": ("loads.csv", body)}, data=options)


def require_as_specified(name, document):
    """Stricter than the spec, which lets answers gain fields."""
    components = deepcopy(build()["components"])
    for schema in components["schemas"].values():
        schema["additionalProperties"] = False
    schema = {"$ref": f"#/components/schemas/{name}", "components": components}
    Draft202012Validator(schema).validate(document)


def test_a_refusal_offers_what_settles_it_and_the_instance_is_solved(caller):
    loads = HEADER + "A;Santos, SP;Campinass, SP;03/04/2026 08:00;900\n"
    refusal = post(caller, loads, cost_per_km=2)
    assert "row 2, column 'Pickup'" in problem(refusal, 422)["detail"]
    require_as_specified("ImportProblem", refusal.json())
    (choice,), (town,) = (refusal.json()["reading"][part] for part in ("choices", "towns"))

    options = {choice["option"]: choice["values"][0]}
    options["place"] = f"{town['name']}={town['candidates'][0]['value']}"
    answer = post(caller, loads, cost_per_km=2, **options).json()
    assert answer["instance"] == imported(loads, **options)[0]
    require_as_specified("Reading", answer["reading"])
    assert caller.result(caller.submit(answer["instance"]))["kpis"]["loads_served"] == 1


def test_the_template_that_is_served_is_imported(caller):
    answer = post(caller, caller.get("/v1/imports/template").content).json()
    assert answer["reading"]["summary"]["loads"] == 44


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"dates": "ymd"}, "dmy, mdy"), ({"cost_per_kn": 2}, "did you mean 'cost_per_km'")],
)
def test_a_bad_option_is_refused(caller, options, cause):
    assert cause in problem(post(caller, HEADER + ROW, **options), 422)["detail"]


def test_it_takes_only_files(caller):
    problem(caller.post("/v1/imports", json={}), 415)
    assert "'file'" in problem(caller.post("/v1/imports", files={"x": b"1"}), 422)["detail"]

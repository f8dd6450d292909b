"""The solver against the plain arc model, on small random instances."""

import json
from pathlib import Path

import pytest

import dvap
from harness import textbook
from harness.random_instances import random_instance
from tests.support.cases import agrees_with_the_textbook

EXAMPLES = Path(__file__).parents[2] / "examples"
PUBLISHED = {"m1": 4.4, "m1-two-groups": 3.6, "m2": 22, "m4": 5.3, "m5": 7}


@pytest.mark.parametrize(("name", "optimum"), PUBLISHED.items())
def test_both_give_the_papers_optima(name, optimum):
    instance = json.loads((EXAMPLES / f"murty-{name}.json").read_bytes())
    assert textbook.solve(instance, "highs")["objective"] == optimum
    assert textbook.solve(instance, "cbc")["objective"] == optimum
    assert dvap.solve(instance)["objective"] == optimum


@pytest.mark.parametrize("seed", range(400))
def test_the_solver_agrees_with_the_textbook(seed):
    instance = random_instance(seed)
    agrees_with_the_textbook(instance, dvap.solve(instance))

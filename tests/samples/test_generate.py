"""`dvap generate`."""

import hashlib
import json

import pytest
from click.testing import CliRunner

from dvap import validate
from dvap.cli import main
from dvap.samples.generate import generate


def test_the_recipe_still_gives_the_instances_whose_optima_are_known():
    text = json.dumps([generate("M1"), generate("M4", seed=2, groups=20)])
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "fe31dd21acb98d8a"


@pytest.mark.parametrize("model", ["m1", "M2", "M3", "M4", "M5"])
def test_the_command_prints_a_valid_instance_of_the_size_asked_for(model):
    size = {"terminals": 4, "periods": 5, "groups": 3, "vehicles": 41, "loads": 7}
    flags = [f"--{name}={number}" for name, number in size.items()]
    instance = json.loads(CliRunner().invoke(main, ["generate", model, *flags]).stdout)
    assert instance["model"] == model.upper()
    assert validate(instance)["size"].items() >= size.items()


def test_an_impossible_size_is_a_usage_error():
    run = CliRunner().invoke(main, ["generate", "--terminals", "1"])
    assert run.exit_code == 2
    assert "--terminals" in run.stderr

"""`dvap generate`."""

import hashlib
import json

import pytest
from click.testing import CliRunner

from dvap import validate
from dvap.cli import main
from dvap.samples import door
from dvap.samples.generate import generate


def test_the_recipe_still_gives_the_instances_whose_optima_are_known():
    text = json.dumps([generate("M1"), generate("M4", seed=2, groups=20)])
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "fe31dd21acb98d8a"


@pytest.mark.parametrize("model", ["m1", "M2", "M3", "M4", "M5"])
@pytest.mark.parametrize("recipe", ["paper", "door"])
def test_the_command_prints_a_valid_instance_of_the_size_asked_for(model, recipe):
    size = {"terminals": 4, "periods": 5, "groups": 3, "vehicles": 41, "loads": 7}
    flags = [f"--{name}={number}" for name, number in size.items()]
    instance = json.loads(
        CliRunner().invoke(main, ["generate", model, "--recipe", recipe, *flags]).stdout
    )
    assert instance["model"] == model.upper()
    assert validate(instance)["size"].items() >= size.items()


def test_an_impossible_size_is_a_usage_error():
    run = CliRunner().invoke(main, ["generate", "--terminals", "1"])
    assert run.exit_code == 2
    assert "--terminals" in run.stderr


def test_a_door_week_follows_its_seed_and_draws_no_warning():
    week = door.generate(loads=200)
    assert week == door.generate(loads=200) != door.generate(seed=2, loads=200)
    assert validate(week)["warnings"] == []


@pytest.mark.parametrize(("flag", "hours"), [("eu", "EU"), ("none", None)])
def test_the_door_recipe_takes_drivers_hours(flag, hours):
    run = CliRunner().invoke(main, ["generate", "--recipe=door", "--loads=0", "--hours", flag])
    assert json.loads(run.stdout)["groups"][0].get("hours") == hours


@pytest.mark.parametrize("flags", [["--hours=US"], ["--recipe=door", "--max-count=2"]])
def test_a_flag_of_the_other_recipe_is_a_usage_error(flags):
    run = CliRunner().invoke(main, ["generate", *flags])
    assert (run.exit_code, "is not for --recipe" in run.stderr) == (2, True)

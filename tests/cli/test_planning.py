"""What the planning commands do with files. The guide's test runs them to the end."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import dvap
from dvap.cli import main
from tests.support.cases import week


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("week.json").write_text(json.dumps(week()))
    Path("result.json").write_text(json.dumps(dvap.solve(week())))

    def invoke(command, own):
        Path("own.json").write_text(own if isinstance(own, str) else json.dumps(own))
        return CliRunner().invoke(main, command.split(), catch_exceptions=False)

    return invoke


@pytest.mark.parametrize(
    ("command", "own", "message"),
    [
        ("compare week.json own.json", [{"name": "x", "model": "M9"}], "#/scenarios/0/model"),
        ("compare week.json own.json", "[", "#/scenarios: "),
        ("replan week.json result.json own.json", {"period": 9}, "outside the horizon"),
        ("replan week.json week.json own.json", {"period": 2}, "must be a result"),
        ("replan week.json result.json own.json -o result.json", {"period": 2}, "named twice"),
        ("replan week.json result.json own.json --revised week.json", {"period": 2}, "named twice"),
        ("score week.json own.json", {}, "#/legs: must be a list"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(run, command, own, message):
    before = [Path(name).read_bytes() for name in ("week.json", "result.json")]
    done = run(command, own)
    assert done.exit_code == 2
    assert message in done.stderr
    assert [Path(name).read_bytes() for name in ("week.json", "result.json")] == before


def test_a_score_on_standard_output_is_only_json(run):
    done = run("score week.json own.json -o -", [{"vehicle": "P1", "load": "AB", "period": 1}])
    assert (done.exit_code, json.loads(done.stdout)["objective"]) == (0, 10)
    assert done.stderr.startswith("The plan breaks no rule.")

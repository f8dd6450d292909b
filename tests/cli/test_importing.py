"""`dvap import`, and sheets in `dvap solve` and `dvap score`."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from dvap.cli import main
from tests.support.sheets import HEADER, ROW


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("loads.csv").write_text(HEADER + ROW)
    return lambda command: CliRunner().invoke(main, command.split(), catch_exceptions=False)


def test_it_writes_the_instance_and_says_how_it_read_the_sheet(run):
    done = run("import loads.csv -o week.json --cost-per-km 2,5")
    assert done.exit_code == 0
    assert "price                E  Rate" in done.stdout
    assert "trucks drive 65 km/h (--speed-kmh)" in done.stdout
    instance = json.loads(Path("week.json").read_bytes())
    assert instance["groups"][0]["empty_cost"] == {"per_km": 2.5}
    assert json.loads(run("import loads.csv -o - --cost-per-km 2.5").stdout) == instance


def test_a_refusal_names_the_cell_and_the_flag_that_settles_it(run):
    Path("loads.csv").write_text(HEADER + ROW.replace("Campinas", "Campinass"))
    done = run("import loads.csv -o week.json --cost-per-km 2")
    assert done.exit_code == 2
    assert "'loads.csv', row 2, column 'To'" in done.stderr
    assert "--place 'Campinass, SP=-22.9" in done.stderr
    assert "--skip-bad-rows goes on" in done.stderr
    assert not Path("week.json").exists()


def test_skipping_is_not_offered_where_it_would_not_help(run):
    done = run("import loads.csv")
    assert "--cost-per-km" in done.stderr
    assert "--skip-bad-rows" not in done.stderr


@pytest.mark.parametrize(
    "flags", ["-o loads.csv --cost-per-km 2", "--template loads.csv", "--dates ymd"]
)
def test_bad_flags_exit_2_and_spare_the_sheet(run, flags):
    assert run(f"import loads.csv {flags}").exit_code == 2
    assert Path("loads.csv").read_text() == HEADER + ROW


def test_the_template_is_solved_and_its_plan_is_scored_from_sheets(run):
    assert run("import --template week.xlsx").exit_code == 0
    assert run("solve week.xlsx -o result.json --csv legs.csv --xlsx plan.xlsx").exit_code == 0
    objective = json.loads(Path("result.json").read_bytes())["objective"]
    for legs in ("legs.csv", "plan.xlsx"):
        scored = json.loads(run(f"score week.xlsx {legs} -o -").stdout)
        assert scored["violations"] == []
        assert scored["objective"] == pytest.approx(objective)


def test_a_dispatchers_own_legs_are_traced_to_their_rows(run):
    run("import --template week.xlsx")
    legs = "Placa;Carga;Saída\nIZB2C55;CTE-1001;02/03/2026 06:00\nFKT2A41;{};02/03/2026 06:00\n"
    Path("own.csv").write_text(legs.format("CTE-1002"))
    done = run("score week.xlsx own.csv --dates dmy")
    assert done.exit_code == 3
    assert "('own.csv', row 3" in done.stdout

    Path("own.csv").write_text(legs.format("CTE-9"))
    done = run("score week.xlsx own.csv --dates dmy")
    assert done.exit_code == 2
    assert "'own.csv', row 3, column 'Carga': unknown load" in done.stderr

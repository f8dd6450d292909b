"""The spreadsheet and the summary."""

import codecs
import csv
import io

import pytest

import dvap
from dvap.report import render_csv, summary
from dvap.report.wording import amount, gap, share
from tests.support.samples import CLOCKED, changed, example


def rows(result):
    return list(csv.DictReader(io.StringIO(render_csv(result).decode("utf-8-sig"), newline="")))


def test_there_is_a_row_for_each_leg_with_times_that_a_spreadsheet_reads():
    result = dvap.solve(changed({"vehicles/1/time": "2026-03-03T02:00"}, CLOCKED))
    assert render_csv(result).startswith(codecs.BOM_UTF8 + b"vehicle,group,")
    assert len(rows(result)) == sum(len(truck["legs"]) for truck in result["itineraries"])
    (row,) = (row for row in rows(result) if row["load"] == "L2")
    assert row == {
        **{"vehicle": "ABC1", "group": "own", "hired": "false", "leg": "3", "kind": "loaded"},
        **{"load": "L2", "from": "Rio", "to": "7", "period": "4", "arrival": "7"},
        "departure_time": "2026-03-02 18:00:00",
        "arrival_time": "2026-03-03 06:00:00",
        "time_zone": "UTC-03:00",
    }


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        *((text, "'" + text) for text in ("=1+1", "+1", "-1+1", "@SUM(A1)", "\uff1d1", '"=1')),
        *((text, "'" + text) for text in ("007", "1E5", "3-4", "1.50", "MAR-12", "true", "3" * 44)),
        *((text, text) for text in ("São Paulo", "<script>", 'a, "b"\nc', "1042", "TRK-001")),
        ("a;=1+1", "a;'=1+1"),
    ],
)
def test_ids_stay_text_in_every_column(text, cell):
    leg = {"kind": "loaded", "load": text, "from": text, "to": text, "period": 1, "arrival": 2}
    (row,) = rows({"itineraries": [{"vehicle": text, "group": text, "hired": True, "legs": [leg]}]})
    assert {row[key] for key in ("vehicle", "group", "load", "from", "to")} == {cell}


def test_the_summary_gives_the_figures():
    lines = [
        " ".join(line.split()) for line in summary(dvap.solve(example("murty-m1"))).split("\n")
    ]
    assert lines[0].startswith("Optimal (M1")
    assert lines[2:5] == [
        "Net profit 4.4 bound 4.4, gap 0%",
        "Loaded moves 5.4",
        "Empty moves -1.0",
    ]
    assert "Loads served 2 of 4 50%" in lines


def test_the_summary_names_what_is_in_the_way_and_cannot_steer_the_terminal():
    text = summary(
        dvap.solve(changed({"model": "M4", "loads/0/id": "L\x1b[2J\n1", "vehicles": []}))
    )
    assert "3 required loads unserved" in text
    assert "L\\x1b[2J\\n1: " in text
    assert "\x1b" not in text


def test_rounding_never_hides_a_difference():
    assert [share(ratio) for ratio in (0, 0.001, 0.999, 1)] == ["0%", "1%", "99%", "100%"]
    assert [gap(ratio) for ratio in (0, 1e-6, 0.0123)] == ["0%", "under 0.01%", "1.23%"]
    values = (-0.0, 0.004, 10, 4.4, 1200, 1234.5)
    assert [amount(value) for value in values] == ["0", "0.004", "10", "4.4", "1,200", "1,234.50"]

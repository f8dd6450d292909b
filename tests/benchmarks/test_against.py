"""The comparison with another checkout runs that checkout, and notices a different optimum."""

import pytest

from benchmarks import against
from tests.support.service import murty

WRONG = """
def solve(instance):
    return {"status": "optimal", "objective": 5, "gap": 0, "stats": {"solve_seconds": 1}}
"""


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (("optimal", 1000), ("optimal", 1000.05), "same"),
        (("optimal", 1000), ("optimal", 1001), "DIFFERENT"),
        (("optimal", 1000), ("feasible", 900), "unproved"),
        (("infeasible", None), ("feasible", 900), "DIFFERENT"),
        (("infeasible", None), ("infeasible", None), "same"),
        (("infeasible", None), ("no_solution", None), "unproved"),
    ],
)
def test_runs_agree_only_when_they_prove_the_same(ours, theirs, expected):
    runs = [{"status": status, "objective": objective} for status, objective in (ours, theirs)]
    assert against.verdict(runs, gap=1e-4) == expected


def test_each_side_runs_its_own_dvap(tmp_path, capsys):
    (tmp_path / "dvap").mkdir()
    (tmp_path / "dvap" / "__init__.py").write_text(WRONG)
    assert not against.compare(tmp_path, [("murty", murty())], {"gap": 1e-4}, repeat=1)
    assert "| murty | optimal, 4.40 | optimal, 5.00 | DIFFERENT |" in capsys.readouterr().out

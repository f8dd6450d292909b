"""The fork server as a copy of the command's process, and the problem that is handed to it."""

import json
import pickle
import subprocess
import sys
import textwrap
from dataclasses import replace

import pytest

import dvap
from dvap.documents import read_problem
from dvap.problem.lanes import OnDemand
from dvap.process.launching import ForkServer
from dvap.process.wire import pickled
from dvap.questions.solve import solve_problem
from dvap.samples.door import generate as door_week
from tests.support.samples import EXAMPLES


def in_a_new_process(code):
    start = "import subprocess, sys\nfrom dvap.process.launching import ForkServer\n"
    command = [sys.executable, "-c", start + textwrap.dedent(code)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)


def test_a_process_that_may_have_threads_is_not_copied():
    with ForkServer(on_demand=True, copy=True) as server:
        assert isinstance(server.process, subprocess.Popen)


def test_a_copy_can_be_ended_at_once_and_repeats_no_output():
    done = in_a_new_process("""
        sys.stdout = open(1, "w", closefd=False)
        print("before")
        with ForkServer(on_demand=True, copy=True) as server:
            assert not isinstance(server.process, subprocess.Popen)
        print(server.process.poll())
    """)
    assert (done.stdout, done.stderr) == ("before\n-9\n", "")


def test_a_copy_ends_when_its_parent_lets_go():
    done = in_a_new_process("""
        server = ForkServer(on_demand=True, copy=True)
        server.control.close()
        print(server.process.wait())
    """)
    assert (done.stdout, done.stderr) == ("0\n", "")


def test_a_copy_that_cannot_start_says_why():
    done = in_a_new_process("""
        sys.modules["numba"] = None
        with ForkServer(on_demand=True, copy=True) as server:
            print(server.process.wait())
    """)
    assert done.stdout == "1\n"
    assert "ModuleNotFoundError" in done.stderr


def murty():
    return json.loads((EXAMPLES / "murty-m1.json").read_bytes())


@pytest.mark.parametrize("instance", [murty(), door_week("M1", loads=12, vehicles=4)])
def test_a_problem_that_is_handed_over_has_the_same_result(instance):
    handed = solve_problem(pickle.loads(pickled(read_problem(instance))), None)
    assert handed | {"stats": None} == dvap.solve(instance) | {"stats": None}


def test_a_large_problem_or_one_with_functions_is_not_handed_over():
    problem = read_problem(murty())
    assert pickled(replace(problem, periods=10**6)) is None
    assert pickled(replace(problem, travel=OnDemand(3, lambda i, j: i + j))) is None

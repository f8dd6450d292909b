"""A short, seeded run of the fuzzer. `python -m benchmarks.fuzz` makes a longer one."""

import pytest

from harness.fuzzing import READERS, try_one

INPUTS = 150


@pytest.mark.parametrize("reader", READERS)
def test_every_input_gives_an_instance_or_a_clear_refusal(reader):
    accepted = sum(try_one(reader, seed) for seed in range(INPUTS))
    assert 0.1 * INPUTS < accepted < 0.9 * INPUTS

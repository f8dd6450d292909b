import gc

import pytest

import dvap
from dvap.samples.generate import generate


@pytest.fixture
def thresholds():
    before = gc.get_threshold()
    yield
    gc.set_threshold(*before)


def stop(_):
    raise KeyboardInterrupt


@pytest.mark.parametrize(("own", "during"), [(700, 50_000), (0, 0), (90_000, 90_000)])
def test_the_callers_thresholds_are_back_after_a_solve(thresholds, own, during):
    instance, seen = generate("M1", terminals=4, periods=6, vehicles=3, loads=5), set()
    gc.set_threshold(own, 11, 12)

    dvap.solve(instance, lambda _: seen.add(gc.get_threshold()))
    assert seen == {(during, 11, 12)}
    assert gc.get_threshold() == (own, 11, 12)

    with pytest.raises(KeyboardInterrupt):
        dvap.solve(instance, stop)
    assert gc.get_threshold() == (own, 11, 12)

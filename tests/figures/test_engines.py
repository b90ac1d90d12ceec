import pytest

from tests.figures.engines import ENGINES, FALSE_ALARM, Rates, chance


@pytest.mark.parametrize("name", ENGINES)
def test_an_engine_is_as_it_was(name):
    assert chance(name) > FALSE_ALARM, f"If the change is right, run `python -m tests.figures.engines {name}`."


@pytest.mark.parametrize(("name", "rate"), [(name, rate) for name, engine in ENGINES.items() for rate in engine.rates])
def test_an_error_of_2_percent_is_caught(name, rate):
    assert chance(name, Rates(**{rate: 1.02})) < FALSE_ALARM

import numpy as np
import pytest

from tests.tools import course_table
from xl_deseason.core.messages import say
from xl_deseason.methods.solvers.period import LEVEL, detect_period


def pattern(period, years, random):
    one = random.normal(size=period)
    return np.tile((one - one.mean()) / one.std(), years)


@pytest.mark.parametrize(
    ("name", "period"),
    [
        ("sncf_monthly", 12),
        ("sncf_quarterly", 4),
        ("three_years", 4),
        ("usgas", 12),
        ("wheat", 12),
        ("electricity", 1),
        ("fields", 1),
    ],
)
def test_course_tables(name, period):
    found = detect_period(course_table(name).ravel())
    assert found.period == period
    assert (found.p_value <= LEVEL) == (period > 1)


def test_three_years_of_quarters():
    found = detect_period(course_table("small_quarterly")[:3, :4].ravel())
    assert found.period == 4
    assert "every 4 values" in found.explanation and "4 valeurs" in say(found.explanation, "fr")


@pytest.mark.parametrize("period", [2, 3, 4, 5, 6, 7, 10, 12, 24, 52])
@pytest.mark.parametrize("years", [3, 10])
def test_noise_free_series_give_their_shortest_period(period, years):
    t = np.arange(period * years)
    for season in (pattern(period, years, np.random.default_rng(period)), np.sin(2 * np.pi * t / period + 1)):
        assert detect_period(100 + 0.5 * t + season).period == period
        assert detect_period(1e-9 * season).period == period


@pytest.mark.parametrize("period", [4, 7, 12, 24, 52])
@pytest.mark.parametrize("kind", ["line", "walk", "growth", "gaps"])
def test_noisy_series(period, kind):
    random, t, right = np.random.default_rng(period), np.arange(8 * period), 0
    for _ in range(100):
        season, noise = pattern(period, 8, random), random.normal(size=len(t))
        values = {
            "line": 50 + 2 * t + 3 * season + noise,
            "walk": 3 * season + noise.cumsum(),
            "growth": np.exp(4 * t / len(t) + 0.15 * season + 0.04 * noise),
            "gaps": np.where(random.random(len(t)) < 0.15, np.nan, t + 5 * season + noise),
        }[kind]
        right += detect_period(values).period == period
    assert right >= 90


@pytest.mark.parametrize("count", [12, 40, 240])
@pytest.mark.parametrize(
    "shape",
    [
        lambda e: e,
        np.cumsum,
        lambda e: e.cumsum().cumsum(),
        lambda e: np.exp(0.03 * np.arange(len(e)) + 0.05 * e),
        np.diff,
    ],
    ids=["noise", "walk", "smooth", "growth", "differences"],
)
def test_false_alarms_are_rare(shape, count):
    random = np.random.default_rng(count)
    assert sum(detect_period(shape(random.normal(size=count))).period > 1 for _ in range(200)) <= 12


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "values",
    [
        [],
        [1, 2, 1],
        [np.nan] * 20,
        [0] * 20,
        [7] * 20,
        np.arange(30),
        np.arange(30) ** 2,
        1.1 ** np.arange(40),
        1e300 * np.arange(9),
        [0] * 19 + [5],
    ],
)
def test_nothing_to_find(values):
    assert detect_period(values).period == 1

"""What must hold for any series."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xl_deseason as xd
from tests.books import seasonal_series
from xl_deseason.methods.dispatch import CONSTANT, EXACT_FIT

METHODS = {
    **{name: {} for name in ("buys-ballot", "buys-ballot-means", "moving-average", "trend-ratio", "simple-average")},
    "link-relatives": {},
    "harmonic": {},
    "holt-winters": {"alpha": 0.3, "beta": 0.1, "gamma": 0.2},
}
every_method = pytest.mark.parametrize("method", METHODS)
quick = settings(max_examples=20)


@st.composite
def calendars(draw):
    period = draw(st.sampled_from([2, 3, 4, 5, 7, 12]))
    return draw(st.integers(0, 10**6)), 6 * period + draw(st.integers(0, period)), period, draw(st.integers(1, period))


def fit(values, calendar, method, model="additive", **options):
    return xd.fit(values, calendar[2], method, model, start_season=calendar[3], **METHODS[method], **options)


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-7, nan_ok=True)


@every_method
@quick
@given(calendars())
def test_areas_are_conserved(method, calendar):
    values = seasonal_series(*calendar, gaps=1)
    additive, multiplicative = fit(values, calendar, method), fit(values, calendar, method, "multiplicative")
    assert additive.coefficients.sum() == close(0)
    assert multiplicative.coefficients.mean() == close(1)
    assert additive.cvs + additive.seasonal == close(values)
    assert multiplicative.cvs * multiplicative.seasonal == close(values)


@every_method
@quick
@given(calendars(), st.floats(1e-3, 1e6), st.floats(-1e4, 1e4))
def test_scaling_and_shifting(method, calendar, scale, shift):
    values = seasonal_series(*calendar, gaps=1)
    plain, moved = fit(values, calendar, method), fit(values * scale + shift, calendar, method)
    assert moved.coefficients / scale == pytest.approx(plain.coefficients, abs=1e-6)
    assert (moved.forecast().upper - shift) / scale == pytest.approx(plain.forecast().upper, rel=1e-7)
    plain, scaled = (fit(values * factor, calendar, method, "multiplicative") for factor in (1, scale))
    assert scaled.coefficients == close(plain.coefficients)
    assert scaled.forecast().lower / scale == close(plain.forecast().lower)


@pytest.mark.parametrize("method", ["buys-ballot", "moving-average", "link-relatives", "holt-winters"])
@quick
@given(calendars())
def test_a_line_plus_seasons_is_recovered(method, calendar):
    seed, count, period, start = calendar
    pattern, t = np.random.default_rng(seed).normal(0, 9, period), np.arange(1, count + period + 1)
    truth = 40 + 0.7 * t + (pattern - pattern.mean())[(t + start - 2) % period]
    found = fit(np.where(t == count - 3, np.nan, truth)[:count], calendar, method)
    assert found.coefficients == close(pattern - pattern.mean())
    assert found.forecast().mean == close(truth[count:])
    assert EXACT_FIT in found.warnings


@pytest.mark.parametrize("model", ["additive", "multiplicative", "mixed"])
@pytest.mark.parametrize(
    ("trend", "curve"),
    [
        ("exponential", lambda t: 80 * np.exp(0.03 * t)),
        ("gompertz", lambda t: np.exp(-2 * 0.92**t + 6)),
        ("logistic", lambda t: 1 / (0.02 * 0.88**t + 0.002)),
    ],
)
def test_noise_free_curves_are_recovered(model, trend, curve):
    t = np.arange(1, 45)
    pattern = np.array([-9, 4, 7, -2]) if model == "additive" else np.array([0.8, 1.1, 1.15, 0.95])
    truth = curve(t) + pattern[(t - 1) % 4] if model == "additive" else curve(t) * pattern[(t - 1) % 4]
    found = xd.fit(truth[:40], 4, model=model, trend=trend)
    assert found.coefficients == pytest.approx(pattern, rel=1e-7)
    assert found.forecast().mean == pytest.approx(truth[40:], rel=1e-7)
    assert xd.fit(curve(t), 1, trend=trend).trend == pytest.approx(curve(t), rel=1e-7)


@quick
@given(calendars())
def test_the_hand_formula_equals_least_squares_on_a_full_table(calendar):
    seed, _, period, _ = calendar
    table = seasonal_series(seed, 5 * period, period).reshape(5, period)
    for model in ("additive", "multiplicative"):
        by_hand, exact = (xd.fit(table, None, method, model) for method in ("buys-ballot-means", "buys-ballot"))
        assert by_hand.coefficients == close(exact.coefficients)
        assert by_hand.forecast().mean == close(exact.forecast().mean)


@every_method
def test_a_constant_series_is_reported_as_such(method):
    found = fit([0.1] * 24, (0, 24, 4, 1), method, "auto")
    assert CONSTANT in found.warnings
    assert found.forecast().upper == close([0.1] * 4)
    assert "constant" in found.summary()


@pytest.mark.parametrize("method", ["buys-ballot", "moving-average", "trend-ratio", "holt-winters"])
def test_intervals_cover_about_what_they_claim(method):
    random, t = np.random.default_rng(0), np.arange(44)
    truths = 50 + 0.2 * t + np.array([3, -1, -4, 2])[t % 4] + random.normal(0, 2, (300, 44))
    forecasts = [fit(truth[:40], (0, 0, 4, 1), method).forecast() for truth in truths]
    covered = [(f.lower <= truth[40:]) & (truth[40:] <= f.upper) for f, truth in zip(forecasts, truths, strict=True)]
    assert 0.925 <= np.mean(covered) <= 0.985


def test_model_choice():
    t = np.arange(60)
    growing, pattern = 100 + 5 * t, np.array([0.7, 1.1, 1.3, 0.9])[t % 4]
    assert xd.fit(growing * pattern, 4, model="auto").model == "multiplicative"
    assert xd.fit(growing + 50 * pattern, 4, model="auto").model == "additive"
    assert xd.fit(growing * pattern - 80, 4, model="auto").model == "additive"
    short = xd.fit((growing * pattern)[:15], 4, model="auto")
    assert short.model == "additive"
    assert "cannot tell with 3 full year" in " ".join(short.summary().split())

"""auto on days, weeks and hours, whose cycles are known and whose noise is 2."""

import holidays
import numpy as np
import pandas as pd
import pytest

import xl_deseason as xd

DAYS = pd.date_range("2019-01-01", periods=3 * 365 + 28)
WEEKS = pd.date_range("2005-01-03", periods=835, freq="7D")
HOURS = pd.date_range("2023-01-02", periods=168 * 5 + 48, freq="h")
BY_WEEKDAY = 100 + np.array([0, 2, 1, 3, 8, 15, -20])[DAYS.day_of_week]
BY_HOUR = np.array(
    100 + 20 * np.sin(HOURS.hour / 24 * 2 * np.pi) * (1 - 0.6 * (HOURS.day_of_week > 4)) - 15 * (HOURS.day_of_week > 4)
)


def auto(truth, index, spare=0, **options):
    values = np.array(truth) + np.random.default_rng(0).normal(0, 2, len(truth)) * (np.array(truth) != 0)
    series = values if "period" in options else pd.Series(values, index)
    return xd.fit(series[: len(values) - spare], method="auto", **options)


@pytest.mark.parametrize("options", [{}, {"period": 7}])
def test_days_lose_their_week_and_their_year(options):
    truth = BY_WEEKDAY + 20 * np.sin(2 * np.pi * np.array(DAYS.day_of_year) / 365.25)
    fit = auto(truth, DAYS, 28, **options)
    assert np.std(fit.cvs) < 2.2
    assert np.abs(fit.forecast(28).mean - truth[-28:]).max() < 3
    assert not fit.warnings


def test_a_year_is_not_found_where_there_is_none():
    walk = np.cumsum(np.random.default_rng(1).normal(0, 1, len(DAYS)))
    assert "cycle-found" not in [notice.code for notice in auto(BY_WEEKDAY + walk, DAYS).notes]


@pytest.mark.parametrize(
    "peak", [40 * (WEEKS.month == 12), 50 * np.exp(-(((np.array(WEEKS.day_of_year) - 352) / 10) ** 2))]
)
def test_a_december_peak_does_not_drift_over_sixteen_years_of_weeks(peak):
    assert np.std(auto(100 + peak, WEEKS).cvs) < 2.3


@pytest.mark.parametrize("options", [{}, {"period": 24}])
def test_hours_lose_their_day_and_their_week(options):
    fit = auto(np.roll(BY_HOUR[:840], 48).tolist() + BY_HOUR[120:168].tolist(), HOURS, 48, **options)
    assert np.std(fit.cvs) < 2.2
    assert np.abs(fit.forecast(48).mean - BY_HOUR[120:168]).mean() < 1.2


def test_holidays_are_measured_and_forecast():
    is_off = DAYS.isin(pd.to_datetime(list(holidays.FR(years=range(2019, 2023)))))
    fit = auto(BY_WEEKDAY - 40 * is_off, DAYS, 40, country="FR")
    assert np.std(fit.cvs_cjo) < 2.2
    assert np.abs(fit.forecast(40).mean - (BY_WEEKDAY - 40 * is_off)[-40:]).max() < 3


@pytest.mark.parametrize(
    ("truth", "index"),
    [
        (BY_WEEKDAY[:200] * (DAYS.day_of_week[:200] != 6), DAYS[:200]),
        (BY_HOUR * ((HOURS.hour > 7) & (HOURS.hour < 20) & (HOURS.day_of_week != 0)), HOURS),
        (
            np.resize([0, 0, 0, 0, 50, 80, 120, 130, 60, 0, 0, 0], 132),
            pd.period_range("2010-01", periods=132, freq="M"),
        ),
    ],
)
def test_closed_times_are_forecast_at_zero(truth, index):
    fit = auto(truth, index, 36)
    forecast, closed = fit.forecast(36), truth[-36:] == 0
    assert (forecast.upper[closed] == 0).all()
    assert forecast.mean[~closed].to_numpy() == pytest.approx(truth[-36:][~closed], abs=5)
    assert forecast.total.lower < truth[-36:].sum() < forecast.total.upper
    assert (fit.cvs.mean(), fit.cvs.std()) == (pytest.approx(truth.mean(), rel=0.03), pytest.approx(0, abs=2))
    assert not fit.warnings

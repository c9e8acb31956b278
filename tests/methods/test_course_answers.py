"""The figures that courses print, as R and statsmodels compute them."""

import math

import numpy as np
import pytest

import xl_deseason as xd
from tests.tools import course_table
from xl_deseason.methods.dispatch import EXACT_FIT
from xl_deseason.methods.sample import Sample
from xl_deseason.methods.solvers.model_choice import choose_model


def printed(expected, decimals):
    return pytest.approx(expected, abs=0.51 * 10.0**-decimals)


def line(fit):
    return fit.parameters["slope"], fit.parameters["intercept"]


def test_small_quarterly():
    fit = xd.fit(course_table("small_quarterly")[:3, :4])
    assert line(fit) == printed((0.78125, 9.338542), 6)
    assert fit.coefficients == printed([-7.244792, -4.692708, 4.859375, 7.078125], 6)


def test_sncf_quarterly_additive():
    fit = xd.fit(course_table("sncf_quarterly"))
    assert line(fit) == printed((57.967492, 5525.575421), 6)
    assert fit.coefficients == printed([-949.0488, 319.7615, 933.0163, -303.7290], 4)
    assert fit.statistics["r2"] == printed(0.874440, 6)
    assert [fit.statistics[key] for key in ("f", "df_model", "df_residual", "s")] == printed(
        [116.65185, 4, 67, 552.70227], 5
    )
    forecast = fit.forecast(1)
    assert [forecast.mean[0], forecast.lower[0], forecast.upper[0]] == printed([8808.1536, 7649.9928, 9966.3144], 4)


def test_sncf_quarterly_multiplicative():
    fit = xd.fit(course_table("sncf_quarterly"), model="multiplicatif")
    assert fit.parameters["slope"] == printed(0.00758082, 8)
    assert fit.coefficients == printed([0.868521, 1.042657, 1.131893, 0.956929], 6)
    forecast = fit.forecast(1, 95)
    assert [forecast.mean[0], forecast.lower[0], forecast.upper[0]] == printed([8622.5293, 7415.6939, 10025.766], 3)
    assert (fit.trend * fit.seasonal) == pytest.approx(fit.fitted)


def test_sncf_monthly():
    table = course_table("sncf_monthly")
    fit = xd.fit(table, model="auto")
    assert (fit.model, fit.parameters["slope"]) == ("additive", printed(6.440832, 6))
    assert fit.coefficients[0] == printed(-316.8717, 4)
    slope = choose_model(Sample(table.ravel(), 12)).slope
    assert (slope.value, slope.t) == (printed(-0.073823, 6), printed(-2.529, 3))
    seventies = xd.fit(table[7:])
    assert (seventies.parameters["slope"], seventies.statistics["r2"]) == printed((9.820391, 0.932001), 6)
    assert seventies.coefficients[0] == printed(-277.1015, 4)


def test_usgas():
    table = course_table("usgas")
    assert xd.fit(table, zeros="keep").parameters["slope"] == printed(2.384443, 6)
    with pytest.warns(UserWarning, match="not known yet"):
        assert xd.fit(table).parameters["slope"] == printed(2.905809, 6)
    table[-1, -2:] = np.nan
    fit = xd.fit(table)
    assert line(fit) == printed((2.905809, 1711.403225), 6)
    assert fit.coefficients[0] == printed(759.9888, 4)
    by_hand = xd.fit(table, method="buys-ballot-means")
    assert line(by_hand) == printed((2.988901, 1696.633192), 6)
    assert (by_hand.steps["raw"][0], by_hand.coefficients[0]) == (printed(765.2032, 4), printed(763.35, 2))
    assert "differs from least squares" in by_hand.warnings[0]


def test_wheat_is_an_exact_fit():
    fit = xd.fit(course_table("wheat"), model="auto")
    assert (fit.parameters["slope"], fit.steps["delta"][0]) == (printed(0.416667, 6), printed(119.5833, 4))
    assert fit.forecast().mean == pytest.approx([170, 175, 180, 200, 230, 270, 300, 320, 310, 280, 250, 200])
    assert fit.warnings == (EXACT_FIT,)
    assert math.isnan(fit.statistics["f"])
    assert math.isnan(fit.estimates["slope"].t)


def test_three_years():
    table = course_table("three_years")
    additive = xd.fit(table, method="moyennes mobiles")
    assert additive.steps["moving_average"][2:-2] == pytest.approx(
        [25.5, 25.75, 26.125, 26.5, 27.125, 27.75, 28.25, 28.875]
    )
    assert additive.coefficients == pytest.approx([-1.703125, 0.296875, 3.171875, -1.765625])
    fit = xd.fit(table, method="moving-average", model="multiplicative")
    assert fit.coefficients == printed([0.936056, 1.010357, 1.120246, 0.933341], 6)
    assert line(fit) == printed((0.476262, 24.084917), 6)
    assert fit.forecast(2).mean == printed([28.340329, 31.071081], 6)


@pytest.mark.parametrize(
    ("model", "coefficients", "eleventh"),
    [
        ("additive", [-2.196429, -0.557143, 3.032143, -0.278571], 99.564286),
        ("multiplicative", [0.976887, 0.994168, 1.031852, 0.997093], 99.606923),
    ],
)
def test_euro_dinar_trend_ratio(model, coefficients, eleventh):
    fit = xd.fit(course_table("euro_dinar"), period=4, method="trend-ratio", model=model)
    assert line(fit) == printed((0.210714, 94.214286), 6)
    assert fit.coefficients == printed(coefficients, 6)
    assert fit.forecast(3).mean[2] == printed(eleventh, 6)


def test_euro_dinar_moving_average():
    fit = xd.fit(course_table("euro_dinar"), period=4, method="moving-average")
    assert fit.steps["moving_average"][2:-2] == pytest.approx([95.1875, 95, 94.925, 94.95])
    assert fit.steps["raw"] == pytest.approx([-2.825, -0.65, 3.2125, 0], abs=1e-12)


def test_electricity():
    fit = xd.fit(course_table("electricity"), period=1)
    assert fit.parameters["slope"] == printed(453977, 0)
    assert (fit.statistics["r2"], fit.statistics["f"]) == (printed(0.9871, 4), printed(613.22, 2))
    next_year = fit.forecast()
    bounds = [next_year.mean, next_year.mean_lower, next_year.mean_upper, next_year.lower, next_year.upper]
    assert np.ravel(bounds) == printed([10034101, 9771790, 10296412, 9569074, 10499129], 0)


def test_fields():
    fit = xd.fit(course_table("fields"), period=1)
    assert (fit.parameters["slope"], fit.trend[0, 0]) == printed((2.866667, 60.8), 6)
    assert (fit.estimates["slope"].standard_error, fit.statistics["f"]) == printed((0.1239, 535.2368), 4)
    assert fit.forecast(2).mean[1] == printed(92.33, 2)


def test_mayer_and_endpoints():
    values = [600, 605, 610, 625, 630]
    assert line(xd.fit(values, period=1, trend="mayer")) == pytest.approx((9, 587))
    assert line(xd.fit(values, period=1, trend="points extrêmes")) == pytest.approx((7.5, 592.5))


@pytest.mark.parametrize("slope", [0, 3])
@pytest.mark.parametrize("pulsation", [0.2, 0.4])
@pytest.mark.parametrize("known", [True, False])
def test_harmonic_without_noise(slope, pulsation, known):
    t = np.linspace(0, 100, 150)
    values = slope * t + 2 + 50 * np.sin(pulsation * t + math.pi / 6)
    fit = xd.fit(values, period=2 * math.pi / pulsation if known else None, method="harmonic", times=t)
    found = [fit.parameters[name] for name in ("slope", "intercept", "amplitude", "phase", "period")]
    assert found == pytest.approx([slope, 2, 50, math.pi / 6, 2 * math.pi / pulsation], abs=1e-8)


@pytest.mark.parametrize("settings", [{"period": [10 * math.pi, 5 * math.pi]}, {"find_cycles": 2}])
def test_harmonic_with_two_periods(settings):
    t = np.linspace(0, 100, 200)
    values = 3 * t + 2 + 10 * np.sin(0.4 * t + math.pi / 6) + 20 * np.cos(0.2 * t + math.pi / 4)
    fit = xd.fit(values, method="harmonic", times=t, **settings)
    found = [fit.parameters[name] for name in ("amplitude", "phase", "amplitude_2", "phase_2")]
    assert found == pytest.approx([20, 3 * math.pi / 4, 10, math.pi / 6], abs=1e-7)


def test_harmonic_error_falls_with_sample_size():
    def error(count):
        t, noise = np.linspace(0, 100, count), np.random.default_rng(count).normal(0, 10, (30, count))
        fits = [xd.fit(2 + 50 * np.sin(0.2 * t + 0.5) + row, 10 * math.pi, "harmonic", times=t) for row in noise]
        return np.mean([abs(fit.parameters["amplitude"] - 50) for fit in fits])

    assert error(30) > 2 * error(300) > 4 * error(3000)


def test_marks():
    x, y = [8, 9, 10, 10, 14, 10, 11, 6, 7, 12], course_table("marks")[0]
    fit = xd.regress(y, x)
    found = fit.statistics["r"], fit.estimates["x"].value, fit.parameters["intercept"], fit.predict(15).mean[0]
    assert found == printed((0.825896, 0.770459, 3.726547, 15.283433), 6)


def test_moving_averages():
    values = [84, 123, 165, 108, 103, 137]
    assert xd.centered_ma(values, 3)[1:-1] == printed([124, 132, 125.33, 116], 2)
    assert xd.centered_ma(values, 4) == pytest.approx([np.nan, np.nan, 122.375, 126.5, np.nan, np.nan], nan_ok=True)

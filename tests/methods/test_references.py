"""Seeded random series with gaps, odd periods and late starts, against statsmodels and R."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import curve_fit

import xl_deseason as xd
from tests.books import seasonal_series
from tests.tools import r_vector, run_r

SHAPES = [(1, 61, 12, 5, 4), (2, 23, 4, 3, 2), (3, 40, 7, 7, 3), (4, 27, 5, 1, 0), (5, 19, 3, 2, 1)]
BASES = {
    "linear": lambda t: [t],
    "none": lambda t: [],
    "quadratic": lambda t: [t, t**2],
    "poly:4": lambda t: [(t / 30) ** power for power in range(1, 5)],
    "logarithmic": lambda t: [np.log(t)],
    "piecewise:9": lambda t: [t, np.maximum(t - 9, 0)],
}


def close(expected, rel=1e-8):
    return pytest.approx(np.asarray(expected), rel=rel, abs=rel, nan_ok=True)


def design(columns, count, period, start):
    """A constant, the columns, and contrasts under which the last season is minus the sum of the others."""
    contrasts = np.vstack([np.eye(period - 1), -np.ones(period - 1)])[(np.arange(count) + start - 1) % period]
    return np.column_stack([np.ones(count), *columns, contrasts])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("trend", BASES)
@pytest.mark.parametrize("model", ["additive", "multiplicative"])
def test_buys_ballot_against_statsmodels(shape, trend, model):
    (_, count, period, start, _), values = shape, seasonal_series(*shape)
    forward, back = (np.log, np.exp) if model == "multiplicative" else (np.asarray, np.asarray)
    x = design(BASES[trend](np.arange(1.0, count + 7)), count + 6, period, start)
    ols = sm.OLS(forward(values), x[:count], missing="drop").fit()
    fit = xd.fit(values, period, model=model, trend=trend, start_season=start)
    seasons = [fit.estimates[f"season_{n}"] for n in range(1, period)]
    assert [row.value for row in seasons] == close(ols.params[1 - period :])
    assert [row.t for row in fit.estimates.values()][:-1] == close(ols.tvalues)
    assert [row.p_value for row in fit.estimates.values()][:-1] == close(ols.pvalues)
    assert [row.interval(0.9) for row in seasons] == close(ols.conf_int(0.1)[1 - period :])
    names = "r2", "adjusted_r2", "f", "f_p_value"
    assert [fit.statistics[name] for name in names] == close([ols.rsquared, ols.rsquared_adj, ols.fvalue, ols.f_pvalue])
    forecast, expected = (
        fit.forecast(6, 0.9),
        back(ols.get_prediction(x[count:]).summary_frame(0.1).to_numpy()[:, [0, 2, 3, 4, 5]]),
    )
    found = [forecast.mean, forecast.mean_lower, forecast.mean_upper, forecast.lower, forecast.upper]
    assert np.transpose(found) == close(expected)


@pytest.mark.parametrize("shape", SHAPES)
def test_weighted_regression_beside_trend_and_seasons(shape):
    (seed, count, period, start, _), values = shape, seasonal_series(*shape)
    price, ads, weights = np.random.default_rng(seed).uniform(1, 5, (3, count + 2))
    x = design([np.arange(1.0, count + 3), price, ads], count + 2, period, start)
    wls = sm.WLS(values, x[:count], weights[:count], missing="drop").fit()
    fit = xd.fit(values, period, start_season=start, regressors={"price": price, "ads": ads}, weights=weights[:count])
    rows = [fit.estimates[name] for name in ("intercept", "slope", "price", "ads")]
    assert [(row.value, row.standard_error) for row in rows] == close(np.column_stack([wls.params, wls.bse])[:4])
    assert (fit.statistics["r2"], fit.statistics["f"]) == close([wls.rsquared, wls.fvalue])
    expected = wls.get_prediction(x[count:], weights=np.full(2, weights[count - 1])).summary_frame()
    assert fit.forecast(2).upper == close(expected["obs_ci_upper"])
    assert fit.predict({"ads": ads[count:], "price": price[count:]}).mean == close(expected["mean"])
    kept = ~np.isnan(values)
    assert fit.steps["covariance"] == close(np.cov([values[kept], price[:count][kept], ads[:count][kept]], ddof=0))


@pytest.mark.parametrize("shape", SHAPES[:4])
def test_harmonic_against_statsmodels(shape):
    (_, count, period, _, _), values = shape, seasonal_series(*shape)
    t = np.arange(1.0, count + 1)
    waves = [wave(2 * np.pi * t / length) for length in (period, 9.3) for wave in (np.cos, np.sin)]
    ols = sm.OLS(values, np.column_stack([np.ones(count), t, *waves]), missing="drop").fit()
    fit = xd.fit(values, [period, 9.3], "harmonic")
    rows = [fit.estimates[name] for name in ("intercept", "slope", "cos", "sin", "cos_2", "sin_2")]
    assert [(row.value, row.standard_error) for row in rows] == close(np.column_stack([ols.params, ols.bse]))


@pytest.mark.parametrize("known", [True, False])
def test_amplitude_and_phase_errors_match_a_direct_nonlinear_fit(known):
    random = np.random.default_rng(0)
    t = random.uniform(0, 100, 120)
    values = 3 * t + 2 + 50 * np.sin(0.4 * t + 2.5) + random.normal(0, 8, len(t))

    def wave(t, b, a, c, phase, period=5 * np.pi):
        return a * t + b + c * np.sin(2 * np.pi * t / period + phase)

    expected, covariance = curve_fit(
        wave, t, values, [2, 3, 50, 2.5, 5 * np.pi][: 4 + (not known)], xtol=1e-14, ftol=1e-14
    )
    fit = xd.fit(values, 5 * np.pi if known else None, "harmonic", times=t)
    rows = [fit.estimates[name] for name in ("intercept", "slope", "amplitude", "phase", "period")[: len(expected)]]
    assert [row.value for row in rows] == close(expected, 1e-6)
    assert [row.standard_error for row in rows] == close(np.sqrt(np.diag(covariance)), 1e-4)


R_CLASSICAL = """
x <- ts({values}, frequency = {period}, start = c(1, {start})); t <- seq_along(x); j <- cycle(x); p <- {period}
by_season <- function(v, f = mean) tapply(v, j, f, na.rm = TRUE)
ma <- stats::filter(x, if (p %% 2) rep(1, p) / p else c(0.5, rep(1, p - 1), 0.5) / p)
s <- by_season(x / ma); out("moving-average", s / mean(s))
s <- by_season(x / ma, median); out("median", s / mean(s))
s <- by_season(x / predict(lm(x ~ t), data.frame(t))); out("trend-ratio", s / mean(s)); out("raw", s)
s <- by_season(x) / mean(x, na.rm = TRUE); out("simple-average", s / mean(s))
r <- by_season(x / c(NA, x[-length(x)])); s <- cumprod(c(1, r[-1])) / prod(r)^((0:(p - 1)) / p)
out("link-relatives", s / mean(s))
s <- by_season(x / ma); cvs <- x / (s / mean(s))[j]; out("line", coef(lm(cvs ~ t)))
out("exponential", coef(lm(log(cvs) ~ t)))
if (!anyNA(x)) out("decompose", decompose(x)$figure[order(j[1:p])])
"""


@pytest.mark.parametrize("shape", [(1, 85, 12, 5, 1), *SHAPES[1:2], (3, 60, 7, 7, 2), *SHAPES[3:]])
def test_two_step_methods_against_r(shape):
    (_, _, period, start, gaps), values = shape, seasonal_series(*shape)
    r = run_r(R_CLASSICAL.format(values=r_vector(values), period=period, start=start))

    def fit(method, model="multiplicative", **options):
        return xd.fit(values, period, method, model, start_season=start, **options)

    for method in ("moving-average", "trend-ratio", "simple-average", "link-relatives"):
        assert fit(method).coefficients == close(r[method]), method
    assert fit("moving-average", average="median").coefficients == close(r["median"])
    assert fit("trend-ratio", normalize=False).coefficients == close(r["raw"])
    assert list(fit("moving-average").parameters.values()) == close(r["line"])
    assert list(fit("moving-average", trend="exponential").parameters.values()) == close(r["exponential"])
    if not gaps:
        assert fit("moving-average", "additive").coefficients == close(r["decompose"])


def test_simple_average_splits_the_forecast_total():
    table = seasonal_series(1, 20, 4).reshape(5, 4)
    total = np.polyval(np.polyfit(range(5), table.sum(axis=1), 1), 5)
    fit = xd.fit(table, method="simple-average", model="multiplicative")
    assert fit.steps["shares"] == close(table.sum(axis=0) / table.sum())
    assert fit.forecast().mean == close(total * fit.steps["shares"])


@pytest.mark.parametrize(("period", "start"), [(12, 1), (4, 3), (7, 6)])
@pytest.mark.parametrize("model", ["additive", "multiplicative"])
def test_holt_winters_against_r(period, start, model):
    values = seasonal_series(period, 5 * period + 2, period, start)
    fit = xd.fit(values, period, "holt-winters", model, start_season=start, alpha=0.3, beta=0.1, gamma=0.4)
    best = xd.fit(values, period, "holt-winters", model, start_season=start)
    # R spends the first period on its starting values, so it is given a dummy one.
    r = run_r(f"""
        x <- ts(c(rep(1, {period}), {r_vector(values)}), frequency = {period})
        hw <- function(...) HoltWinters(x, ..., seasonal = "{model}", l.start = {fit.parameters["start_level"]!r},
            b.start = {fit.parameters["start_slope"]!r},
                s.start = {r_vector(np.roll(fit.steps["start_seasons"], 1 - start))})
        m <- hw(0.3, 0.1, 0.4); p <- predict(m, {2 * period}, prediction.interval = TRUE)
        out("fitted", m$fitted[, 1]); out("mean", p[, 1]); out("margin", p[, 2] - p[, 1]); out("sse", hw()$SSE)""")
    forecast = fit.forecast(2 * period)
    assert fit.fitted == close(r["fitted"])
    assert forecast.mean == close(r["mean"])
    assert np.sum(best.residuals**2) <= r["sse"][0] * (1 + 1e-6)
    if model == "additive":  # the shape of the interval; R's s ignores the estimated parameters
        margins = forecast.upper - forecast.mean
        assert margins / margins[0] == close(r["margin"] / r["margin"][0])


def test_ses_and_holt_against_r():
    values = 50 + np.cumsum(np.random.default_rng(3).normal(1, 2, 40)) + np.random.default_rng(4).normal(0, 2, 40)
    r = run_r(f"""
        x <- {r_vector(values)}
        out("ses", predict(HoltWinters(x, 0.4, FALSE, FALSE), 3))
        out("holt", predict(HoltWinters(x, 0.4, 0.2, FALSE), 3))
        m <- HoltWinters(x, beta = FALSE, gamma = FALSE); out("alpha", m$alpha)
        out("sse", HoltWinters(x, gamma = FALSE)$SSE)""")
    assert xd.fit(values, 1, "ses", alpha=0.4).forecast(3).mean == close(r["ses"])
    assert xd.fit(values, 1, "holt", alpha=0.4, beta=0.2).forecast(3).mean == close(r["holt"])
    assert xd.fit(values, 1, "ses").parameters["alpha"] == pytest.approx(r["alpha"][0], abs=1e-3)
    assert np.nansum(xd.fit(values, 1, "holt").residuals ** 2) == pytest.approx(r["sse"][0], rel=1e-5)
    by_mae, grid = xd.fit(values, 1, "ses", criterion="mae"), np.linspace(0, 1, 51)
    assert by_mae.statistics["mae"] <= min(xd.fit(values, 1, "ses", alpha=a).statistics["mae"] for a in grid) + 1e-9


def test_a_gap_in_smoothing_is_as_if_the_forecast_came_true():
    values, settings = seasonal_series(1, 30, 4), {"alpha": 0.3, "beta": 0.1, "gamma": 0.4}
    gappy = np.where(np.arange(30) == 20, np.nan, values)
    fit = xd.fit(gappy, 4, "holt-winters", **settings)
    values[20] = fit.fitted[20]
    assert fit.forecast().mean == close(xd.fit(values, 4, "holt-winters", **settings).forecast().mean)


@pytest.mark.parametrize(
    ("settings", "formula", "truth"),
    [
        ({"model": "mixed"}, "(a + b * t) * (1 + g)", {"a": 100, "b": 2}),
        ({"trend": "exponential"}, "exp(a + b * t) + 100 * g", {"a": 5, "b": 0.03}),
        ({"trend": "gompertz"}, "exp(a * b**t + c) + 100 * g", {"a": -2, "b": 0.9, "c": 6}),
        ({"trend": "logistic", "model": "mixed"}, "(1 + g) / (a * b**t - c)", {"a": 0.02, "b": 0.85, "c": -0.002}),
    ],
)
def test_nonlinear_fits_against_r(settings, formula, truth):
    t, seasons = np.arange(1.0, 49), (np.arange(48) + 2) % 4
    curve = eval(formula, {"exp": np.exp, "t": t, "g": np.array([0.1, -0.2, 0.15, -0.05])[seasons], **truth})
    values = curve + np.random.default_rng(1).normal(0, 3, 48)
    values[[7, 30]] = np.nan
    starts = ", ".join(f"{name} = {value}" for name, value in truth.items())
    r = run_r(f"""
        x <- {r_vector(values)}; t <- 1:48; j <- {r_vector(seasons + 1)}
        m <- nls(x ~ {formula.replace("g", "c(g1, g2, g3, -g1 - g2 - g3)[j]")},
            start = list({starts}, g1 = 0.1, g2 = -0.2, g3 = 0.15),
            control = nls.control(tol = 1e-7, maxiter = 200))
        out("values", coef(m)); out("errors", summary(m)$coefficients[, 2]); out("fitted", fitted(m))""")
    fit = xd.fit(values, 4, start_season=3, **settings)
    rows = list(fit.estimates.values())[: len(truth)]
    assert [row.value for row in rows] == pytest.approx(r["values"][: len(truth)], rel=1e-6)
    assert [row.standard_error for row in rows] == pytest.approx(r["errors"][: len(truth)], rel=1e-5)
    assert fit.fitted[~np.isnan(values)] == close(r["fitted"], 1e-6)


def test_the_searched_break_is_the_best_of_all():
    values = seasonal_series(2, 60, 4, gaps=3) + 6 * np.maximum(np.arange(1, 61) - 37, 0)
    sums = {knot: xd.fit(values, 4, trend=f"piecewise:{knot}").statistics["ss_residual"] for knot in range(8, 54)}
    assert xd.fit(values, 4, trend="piecewise").parameters["break"] == min(sums, key=sums.get)

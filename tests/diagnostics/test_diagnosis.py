import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats import diagnostic

import xl_deseason as xd
from tests.books import seasonal_series
from tests.tools import course_table, r_vector, run_r
from xl_deseason.diagnostics.findings import findings
from xl_deseason.diagnostics.normality import shapiro_wilk


def close(expected):
    return pytest.approx(np.asarray(expected), rel=1e-8, abs=1e-10)


def pair(diagnosis, name):
    return diagnosis.test(name).statistic, diagnosis.test(name).p_value


def answers(*args, **options):
    return [answer for _, answer in findings(xd.fit(*args, **options).diagnostics())]


def test_course_figures():
    found = xd.fit(course_table("sncf_quarterly")).diagnostics()
    assert found.residuals.acf[:4] == pytest.approx([0.562771, 0.490546, 0.524784, 0.738994], abs=5e-7)
    assert found.residuals.pacf[:4] == pytest.approx([0.562771, 0.254410, 0.275056, 0.562947], abs=5e-7)
    assert (found.test("ljung_box").df, found.test("ljung_box").statistic) == ((8,), pytest.approx(163.878, abs=5e-4))
    assert [found.test(name).statistic for name in ("shapiro_wilk", "durbin_watson")] == pytest.approx(
        [0.955875, 0.807306], abs=5e-7
    )
    assert [found.test(name).statistic for name in ("anova_years", "anova_seasons")] == pytest.approx(
        [55.6416, 102.2144], abs=5e-5
    )
    annual = xd.fit(course_table("electricity"), 1).diagnostics()
    assert pair(annual, "shapiro_wilk") == pytest.approx((0.8816, 0.1361), abs=5e-5)


@pytest.mark.parametrize("shape", [(1, 85, 12, 5, 3), (2, 43, 4, 3, 2), (3, 50, 7, 7, 0)])
def test_against_r_and_statsmodels(shape):
    (_, count, period, start, _), values = shape, seasonal_series(*shape)
    found = xd.fit(values, period, model="multiplicative", start_season=start).diagnostics()
    lags, rows = len(found.residuals.acf), ~np.isnan(values)
    r = run_r(f"""
        x <- {r_vector(values)}; t <- seq_along(x); j <- factor((t + {start} - 2) %% {period})
        year <- (t + {start} - 2) %/% {period}
        m <- lm(log(x) ~ t + j, na.action = na.exclude); e <- residuals(m)
        out("acf", acf(e, {lags}, plot = FALSE, na.action = na.pass)$acf[-1]); out("student", na.omit(rstudent(m)))
        out("pacf", pacf(e, {lags}, plot = FALSE, na.action = na.pass)$acf)
        out("ljung_box", unlist(Box.test(e, {2 * period}, "Ljung")[c("statistic", "p.value")]))
        out("shapiro_wilk", unlist(shapiro.test(e)[1:2]))
        out("nested_f", unlist(anova(lm(log(x) ~ t), m)[2, 5:6]))
        out("changes_f", unlist(anova(lm(diff(log(x)) ~ j[-1]))[1, 4:5]))
        full <- ave(!is.na(x), year, FUN = sum) == {period}; a <- anova(lm(x ~ factor(year) + j, subset = full))
        out("anova_years", unlist(a[1, 4:5])); out("anova_seasons", unlist(a[2, 4:5]))
        ranked <- friedman.test(matrix(x[full], ncol = {period}, byrow = TRUE))
        out("friedman", c(ranked$statistic, ranked$p.value))""")
    assert found.residuals.acf == close(r.pop("acf"))
    assert found.residuals.pacf == close(r.pop("pacf"))
    assert found.residuals.studentized[rows] == close(r.pop("student"))
    for name, expected in r.items():
        assert pair(found, name) == close(expected), name
    t = np.arange(1.0, count + 1)
    x = np.column_stack([np.ones(count), t, np.eye(period)[(np.arange(count) + start - 1) % period][:, 1:]])[rows]
    residuals = sm.OLS(np.log(values[rows]), x).fit().resid
    assert pair(found, "breusch_pagan") == close(diagnostic.het_breuschpagan(residuals, x)[:2])
    products = np.column_stack([x, t[rows] ** 2, x[:, 2:] * t[rows, None]])  # White's terms, less the redundant ones
    assert pair(found, "white") == close(diagnostic.het_breuschpagan(residuals, products)[:2])
    assert found.test("durbin_watson").statistic == close(sm.stats.durbin_watson(residuals))


@pytest.mark.parametrize("count", [4, 5, 6, 11, 12, 300])
def test_shapiro_wilk_at_every_size(count):
    values = np.random.default_rng(count).exponential(size=count)
    found = shapiro_wilk(values)
    assert (found.statistic, found.p_value) == pytest.approx(tuple(stats.shapiro(values)), rel=1e-4)


def test_each_test_raises_about_one_false_alarm_in_twenty():
    noise = np.random.default_rng(0).normal(100, 1, (300, 60))
    diagnoses = [xd.fit(row, 4).diagnostics() for row in noise]
    for name in ("nested_f", "durbin_watson", "shapiro_wilk", "breusch_pagan"):
        assert 0.015 < np.mean([diagnosis.rejects(name) for diagnosis in diagnoses]) < 0.09, name


def test_hold_out_errors():
    values = seasonal_series(1, 48, 4)
    holdout = xd.fit(values, 4).diagnostics().holdout
    misses = values[44:] - xd.fit(values[:44], 4).forecast().mean
    last = holdout.chosen.last
    assert (last.mae, last.rmse, last.mape) == close(
        [np.abs(misses).mean(), np.sqrt((misses**2).mean()), np.abs(misses / values[44:]).mean()]
    )
    assert holdout.naive.last.mae == close(np.abs(values[44:] - values[40:44]).mean())
    assert holdout.naive.rolling.mae == close(
        np.mean([np.abs(values[n : n + 4] - values[n - 4 : n]) for n in (44, 42, 40, 38)])
    )


def test_the_periodogram_peaks_at_the_cycle():
    t = np.arange(120)
    values = 0.5 * t + 5 * np.sin(2 * np.pi * t / 8) + np.random.default_rng(0).normal(size=120)
    frequencies, power = xd.fit(values, 1).diagnostics().periodogram
    assert 1 / frequencies[power.argmax()] == pytest.approx(8)


def test_plain_sentences():
    random, t = np.random.default_rng(6), np.arange(96)
    clean = 100 + t + np.tile([5, -5, 9, -9], 24) + random.normal(0, 2, 96)
    seasonal, model, intervals, advice = answers(clean, 4)
    assert (seasonal[:4], model[:9], intervals[:4], advice[:7]) == ("Yes:", "Additive:", "Yes,", "Nothing")
    assert answers(100 + t + random.normal(0, 2, 96), 4)[0].startswith("None is shown")
    _, _, intervals, advice = answers(clean - 4 * np.maximum(t - 60, 0), 4)
    assert "autocorrelated" in intervals
    assert 'method="auto"' in advice
    assert "Check the value far" in answers(np.where(t == 40, 200, clean), 4)[3]
    assert 'model="multiplicative"' in answers(seasonal_series(1, 120, 4), 4)[3]
    assert "Exact fit" in answers(course_table("wheat"))[2]


def test_summary_in_both_languages():
    fit = xd.fit(course_table("sncf_quarterly"))
    for part in ("Is there seasonality? Yes", "57.9675", "Ljung-Box", "163.878", "Two-way ANOVA", "Seasonal naive"):
        assert part in fit.summary()
    assert "Y a-t-il une saisonnalité ? Oui" in fit.summary("fr")
    assert "57,9675" in fit.summary("fr")

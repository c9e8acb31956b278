"""The worksheet functions, called from Python. Expected figures are the courses', or come from statsmodels."""

import csv
import inspect
import math
from datetime import datetime
from decimal import Decimal

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xl_deseason as xd
from tests.tools import DATA, course_table
from xl_deseason import udf
from xl_deseason.core.addresses import parse_cell
from xl_deseason.core.messages import say
from xl_deseason.functions import FUNCTIONS

SNCF = course_table("sncf_quarterly").tolist()
SNCF_COEFFICIENTS = [-949.0488, 319.7615, 933.0163, -303.7290]
VALUES = np.ravel(SNCF)
YEARS = range(1963, 1981)
HEADED = [["Année", "T1", "T2", "T3", "T4"], *([year, *row] for year, row in zip(YEARS, SNCF, strict=True))]


def column(values):
    return [[value] for value in values]


def turned(rows):
    return [list(line) for line in zip(*rows, strict=True)]


def edited(rows, row, place, value):
    copy = [list(line) for line in rows]
    copy[row][place] = value
    return copy


def labelled(table):
    assert len({len(row) for row in table}) == 1
    return {row[0]: row[1:] for row in table}


def numbers(rows):
    return np.array([[math.nan if cell == "" else cell for cell in row] for row in rows], dtype=float)


def as_typed(name):
    with (DATA / f"{name}.csv").open(encoding="utf-8") as stream:
        return [
            [float(cell) if cell.replace(".", "").isdigit() else cell for cell in row] for row in csv.reader(stream)
        ]


@pytest.mark.parametrize(
    "leading",
    [
        "BUYSBALLOT_COEF data period model",
        "BUYSBALLOT_TREND data period model",
        "CVS data period model method",
        "FORECAST_SEASONAL data horizon period model method level",
        "SEASONAL_COEF data period model method",
        "SEASONAL_TREND data period model method trend",
        "CENTERED_MA data order",
        "SEASONAL_MODEL data period",
        "SEASONAL_STATS data period model method",
        "SEASONAL_PERIOD data",
        "HARMONIC_FIT data period harmonics times",
    ],
)
def test_promised_arguments(leading):
    name, *arguments = leading.split()
    assert list(inspect.signature(getattr(udf, name)).parameters)[: len(arguments)] == arguments


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_declaration_suits_excel(function):
    assert getattr(udf, function.name).__doc__ == function.help
    with pytest.raises(ValueError, match=function.name):
        parse_cell(function.name)
    for text in (function.help, *(argument.help for argument in function.arguments)):
        assert len(text) <= 255
        assert 0 < len(say(text, "fr")) <= 255


def test_coefficients_run_like_the_seasons():
    assert_allclose(udf.BUYSBALLOT_COEF(SNCF), [SNCF_COEFFICIENTS], atol=1e-4)
    assert_allclose(udf.BUYSBALLOT_COEF(HEADED), [SNCF_COEFFICIENTS], atol=1e-4)
    assert_allclose(udf.BUYSBALLOT_COEF([list(VALUES)], 4.0), [SNCF_COEFFICIENTS], atol=1e-4)
    for data, period in ((turned(SNCF), 4), (turned(HEADED), None), (column(VALUES), 4), (column(VALUES), None)):
        assert_allclose(udf.BUYSBALLOT_COEF(data, period), column(SNCF_COEFFICIENTS), atol=1e-4)


def test_trend_times_coefficient_is_the_multiplicative_forecast():
    assert_allclose(udf.BUYSBALLOT_TREND(SNCF), [[5525.575421, 57.967492]])
    [[intercept, slope]] = udf.BUYSBALLOT_TREND(SNCF, None, "Multiplicatif")
    [coefficients] = udf.BUYSBALLOT_COEF(SNCF, model="multiplicative")
    assert_allclose(coefficients, [0.868521, 1.042657, 1.131893, 0.956929], atol=1e-6)
    assert math.exp(intercept + 73 * slope) * coefficients[0] == pytest.approx(8622.5293)


def test_late_start_keeps_the_first_season_first():
    exact = [[10 + 2 * (4 * year + season) + [-3, 1, 4, -2][season] for season in range(4)] for year in range(4)]
    exact[0][:2], exact[3][3], exact[1][2] = [None, ""], None, "#N/A"
    assert_allclose(udf.BUYSBALLOT_COEF(exact), [[-3, 1, 4, -2]])
    assert_allclose(udf.BUYSBALLOT_TREND(exact), [[12, 2]])
    assert_allclose(udf.FORECAST_SEASONAL(exact, 2), [[38], [39]])
    line = [[cell] for row in exact for cell in row][2:]
    assert_allclose(udf.BUYSBALLOT_COEF(line, 4, options="start_season=3"), column([-3, 1, 4, -2]))


def test_forecast():
    assert np.shape(udf.FORECAST_SEASONAL(SNCF)) == (4, 1)
    for level in (0.95, 95):
        assert_allclose(udf.FORECAST_SEASONAL(SNCF, 1.0, level=level), [[8808.1536, 7649.9928, 9966.3144]])
    assert_allclose(udf.FORECAST_SEASONAL(as_typed("electricity"), 1), [[10034101]], atol=1)
    of_mean = udf.FORECAST_SEASONAL(as_typed("electricity"), 1, "interval=mean")
    assert_allclose(of_mean, [[10034101, 9771790, 10296412]], atol=1)


@pytest.mark.parametrize("turn", [list, turned])
def test_cvs_echoes_labels_and_blanks_gaps_and_margins(turn):
    table = [[*row, "Total" if row is HEADED[0] else sum(row[1:])] for row in HEADED]
    table = edited([*table, ["Moyenne", *np.mean(SNCF, axis=0), 1]], 3, 2, "n.d.")
    result = turn(udf.CVS(turn(table)))
    assert result[0] == table[0]
    assert [row[0] for row in result] == [row[0] for row in table]
    assert {*result[-1][1:], *(row[-1] for row in result[1:])} == {""}
    expected = xd.fit(edited(SNCF, 2, 1, None)).cvs
    assert_allclose(numbers([row[1:-1] for row in result[1:-1]]), expected)


def test_cvs_of_dated_values_newest_first():
    dates = [datetime(year, month, 1) for year in YEARS for month in (1, 4, 7, 10)]
    rows = [["Date", "Trafic"], *map(list, zip(dates[::-1], VALUES[::-1], strict=True))]
    result = udf.CVS(rows)
    assert [row[0] for row in result] == ["Date", *dates[::-1]]
    assert_allclose([row[1] for row in result[:0:-1]], VALUES - SNCF_COEFFICIENTS * 18, atol=1e-4)


def test_labels_that_are_numbers_are_not_taken_for_values():
    ranked = [[None, 1, 2, 3, 4], *HEADED[1:]]
    serials = [(datetime(year, month, 1) - datetime(1899, 12, 30)).days for year in YEARS for month in (1, 4, 7, 10)]
    for data in (HEADED[1:], ranked, [HEADED[0][1:], *SNCF], [*map(list, zip(serials, VALUES, strict=True))]):
        assert_allclose(np.ravel(udf.BUYSBALLOT_COEF(data)), SNCF_COEFFICIENTS, atol=1e-4)
    assert udf.CVS(ranked)[0] == ["", 1, 2, 3, 4]


def test_zeros_padding_the_last_year():
    gas = course_table("usgas").tolist()
    assert_allclose(udf.BUYSBALLOT_TREND(gas), [[1711.403225, 2.905809]], rtol=1e-6)
    assert udf.CVS(gas)[-1][-2:] == ["", ""]
    assert "zeros=keep" in next(row[1] for row in udf.SEASONAL_STATS(gas) if row[0] == "Warning")
    assert udf.BUYSBALLOT_TREND(gas, "zeros=keep")[0][1] == pytest.approx(2.384443)
    assert udf.CVS(edited(SNCF, 5, 1, 0), "zeros=missing") == udf.CVS(edited(SNCF, 5, 1, None))


@pytest.mark.parametrize("path", sorted(DATA.glob("*.csv")), ids=lambda path: path.stem)
def test_course_tables_raise_no_doubt(path):
    table = as_typed(path.stem)
    assert isinstance(udf.SEASONAL_TREND(table[:1] if path.stem == "marks" else table), list)


def test_a_doubt_can_be_overruled():
    marked = edited(SNCF, 5, 0, -99.99)
    assert_allclose(udf.BUYSBALLOT_COEF(marked, "warnings=ignore"), [xd.fit(marked).coefficients])


def test_whole_column():
    assert udf.CVS(column([*VALUES, *[None] * 100_000]), 4) == udf.CVS(column(VALUES), 4)


def test_cells_of_other_types():
    data = edited(edited(SNCF, 0, 0, Decimal(SNCF[0][0])), 1, 1, f"{SNCF[1][1]:.0f}")
    for given in (data, np.array(SNCF), tuple(map(tuple, SNCF))):
        assert udf.CVS(given, [[4]], [[""]]) == udf.CVS(SNCF)


def test_other_methods_and_their_options():
    three = course_table("three_years").tolist()
    assert_allclose(udf.SEASONAL_COEF(three, 4, "", "Moyennes Mobiles"), [[-1.703125, 0.296875, 3.171875, -1.765625]])
    assert_allclose(udf.FORECAST_SEASONAL(three, 2, None, "multiplicatif", "mm"), [[28.340329], [31.071081]])
    raw = udf.SEASONAL_COEF(as_typed("euro_dinar"), method="moving-average", options="no-normalize")
    assert_allclose(raw, column([-2.825, -0.65, 3.2125, 0]), atol=1e-9)
    assert_allclose(udf.BUYSBALLOT_TREND(column([600, 605, 610, 625, 630]), 1, trend="mayer"), [[587, 9]])
    monthly = as_typed("sncf_monthly")
    assert udf.BUYSBALLOT_TREND(monthly, "from=1970; to=1980")[0][1] == pytest.approx(9.820391)
    assert udf.CVS(monthly, "from=1970-02")[8][:2] == [monthly[8][0], ""]


@pytest.mark.parametrize(
    ("method", "text", "options"),
    [
        ("holt-winters", "alpha=0,3; Beta = 0.1, gamma=0.2", {"alpha": 0.3, "beta": 0.1, "gamma": 0.2}),
        ("holt", [["alpha", 0.5], ["beta", 0.25], [None, None]], {"alpha": 0.5, "beta": 0.25}),
        ("ses", "criterion=mae; initial=5000", {"criterion": "mae", "initial": (5000,)}),
        ("trend-ratio", "average=médiane normalize=faux", {"average": "median", "normalize": False}),
        ("harmonic", "harmonics=2", {"harmonics": 2}),
        ("harmonic", "cycles=4 30.5", {"cycles": (4, 30.5)}),
        ("buys-ballot", "outliers", {"outliers": True}),
        *((method, None, {}) for method in ("buys-ballot-means", "simple-average", "link-relatives", "theta", "auto")),
    ],
)
def test_every_method_matches_the_python_api(method, text, options):
    fit, arguments = xd.fit(SNCF, method=method, **options), {"method": method, "options": text}
    assert_allclose(np.ravel(udf.FORECAST_SEASONAL(SNCF, **arguments)), fit.forecast().mean)
    assert_allclose(udf.SEASONAL_COEF(SNCF, **arguments), [fit.coefficients])
    parts = {
        udf.CVS: fit.cvs,
        udf.SEASONAL_TREND: fit.trend,
        udf.SEASONAL_COMPONENT: fit.seasonal,
        udf.SEASONAL_FITTED: fit.fitted,
        udf.SEASONAL_RESIDUALS: fit.residuals,
    }
    for function, expected in parts.items():
        assert_allclose(numbers(function(SNCF, **arguments)), expected)
    assert labelled(udf.SEASONAL_STATS(SNCF, **arguments))["Method"][0] == method


def test_calendar_effects():
    table, options = as_typed("sncf_monthly"), "calendar=easter, leap-year"
    expected = xd.fit(table, calendar=("easter", "leap-year")).cvs_cjo[1:, 1:]
    assert_allclose([row[1:] for row in udf.CVS_CJO(table, options)[1:]], expected)
    assert_allclose(udf.CVS_CJO(course_table("sncf_monthly"), options + "; start_year=1963"), expected)


def test_model_and_period():
    growing = np.outer(1.3 ** np.arange(6), [80, 100, 130, 90]).tolist()
    assert udf.SEASONAL_MODEL(growing) == "multiplicative"
    assert udf.SEASONAL_MODEL(course_table("sncf_monthly")) == "additive"
    assert sum(udf.BUYSBALLOT_COEF(growing)[0]) == pytest.approx(0, abs=1e-9)
    assert udf.SEASONAL_PERIOD(column(course_table("sncf_monthly").ravel())) == 12
    assert udf.SEASONAL_PERIOD(column(np.random.default_rng(1).normal(size=60))) == 1


def test_statistics():
    table = labelled(udf.SEASONAL_STATS(SNCF))
    expected = {"Slope": 57.967492, "Season 1": -949.0488, "R²": 0.874440, "F": 116.65185, "Observations": 72}
    assert {label: table[label][0] for label in expected} == pytest.approx(expected, rel=1e-6)
    [durbin_watson] = [row for label, row in table.items() if "Durbin" in label]
    assert durbin_watson[0] == pytest.approx(0.807306)
    assert labelled(udf.SEASONAL_STATS(SNCF, "lang=fr"))["Pente"] == table["Slope"]
    assert "Exact fit" in labelled(udf.SEASONAL_STATS(course_table("wheat")))["Warning"][0]


def test_hold_out():
    errors = labelled(udf.SEASONAL_HOLDOUT(SNCF))
    assert errors["seasonal naive"][0] == pytest.approx(np.abs(VALUES[-4:] - VALUES[-8:-4]).mean())
    forecast = np.ravel(udf.FORECAST_SEASONAL(SNCF[:-1]))
    assert errors["buys-ballot"][0] == pytest.approx(np.abs(VALUES[-4:] - forecast).mean())


@pytest.mark.parametrize("period", [2 * math.pi / 0.4, None])
def test_harmonic_fit(period):
    t = np.linspace(0, 100, 150)
    table = labelled(udf.HARMONIC_FIT(column(3 * t + 2 + 50 * np.sin(0.4 * t + math.pi / 6)), period, None, column(t)))
    found = [table[label][0] for label in ("Slope", "Intercept", "Amplitude", "Phase", "Period")]
    assert_allclose(found, [3, 2, 50, math.pi / 6, 2 * math.pi / 0.4], rtol=1e-6)


def test_harmonic_method_detects_the_period_of_one_column():
    assert_allclose(udf.SEASONAL_COEF(column(VALUES), "harmonics=2", None, "harmonic"), column(SNCF_COEFFICIENTS), 1e-6)


def test_harmonic_fit_with_two_periods():
    t = np.arange(1, 101)
    values = 3 * t + 2 + 10 * np.sin(0.4 * t + math.pi / 6) + 20 * np.sin(0.2 * t + 1)
    table = labelled(udf.HARMONIC_FIT([list(values)], [[2 * math.pi / 0.4, 2 * math.pi / 0.2]]))
    assert_allclose([table[label][0] for label in ("Amplitude", "Amplitude 2", "Phase 2")], [10, 20, 1])


def test_moving_averages_lags_and_differences():
    line = [[84, 123, 165, 108, 103, 137]]
    assert udf.CENTERED_MA(line, 4.0) == [["", "", 122.375, 126.5, "", ""]]
    assert udf.WEIGHTED_MA(line, [1, 2, 2, 2, 1]) == udf.CENTERED_MA(line, 4)
    assert udf.WEIGHTED_MA(line, column([1, 3]), False)[0][:2] == ["", 113.25]
    assert udf.CENTERED_MA(course_table("three_years"), 4)[0] == ["", "", 25.5, 25.75]
    assert udf.SERIES_LAG(line, 2) == [["", "", 84, 123, 165, 108]]
    assert udf.SERIES_DIFF(line, None, 2) == [["", "", 3, -99, 52, 39]]
    assert udf.SERIES_DIFF(HEADED, 4)[2] == [1964, *(VALUES[4:8] - VALUES[:4])]


def test_one_function_feeds_another():
    residuals = udf.SEASONAL_RESIDUALS(HEADED)
    assert_allclose(udf.SERIES_ACF(residuals, 4), column([0.562771, 0.490546, 0.524784, 0.738994]), atol=1e-6)
    assert_allclose(udf.SERIES_PACF(residuals, 4), column([0.562771, 0.254410, 0.275056, 0.562947]), atol=1e-6)
    assert_allclose(udf.BUYSBALLOT_COEF(udf.CVS(edited(HEADED, 4, 2, None))), [[0] * 4], atol=1e-8)
    assert max(udf.SERIES_PERIODOGRAM(SNCF), key=lambda row: row[1])[0] == pytest.approx(4)
    assert udf.SERIES_ACF(udf.CVS(SNCF, 4, "typo")) == udf.CVS(SNCF, 4, "typo")


@pytest.mark.parametrize("turn", [list, turned])
def test_simple_regression(turn):
    x, y = (turn(column(row)) for row in ([12.0, 8, 15, 10, 6, 14], [13.0, 9, 14, 12, 8, 16]))
    slope, intercept = np.polyfit(np.ravel(x), np.ravel(y), 1)
    table = labelled(udf.REGRESSION_FIT(y, x))
    assert (table["Intercept"][0], table["x"][0]) == pytest.approx((intercept, slope))
    assert table["r"][0] == pytest.approx(np.corrcoef(np.ravel(x), np.ravel(y))[0, 1])
    assert_allclose(udf.REGRESSION_PREDICT(y, x, 15), [[intercept + 15 * slope]])
    assert_allclose(numbers(udf.REGRESSION_PREDICT(y, x, [0, None, 1])), [[intercept], [np.nan], [intercept + slope]])


def test_weighted_multiple_regression_matches_statsmodels():
    import statsmodels.api as sm

    random = np.random.default_rng(2)
    x, weights = random.normal(size=(30, 2)), np.append(random.uniform(1, 3, 29), 1)
    y = x @ [2, -1] + random.normal(size=30)
    reference = sm.WLS(y[1:], sm.add_constant(x[1:]), weights[1:]).fit()
    arguments = column(["Sales", None, *y[1:]]), [["Price", "Ads"], *x.tolist()]
    table = labelled(udf.REGRESSION_FIT(*arguments, column(weights)))
    assert_allclose(table["Ads"][:2], [reference.params[2], reference.bse[2]])
    assert table["R²"][0] == pytest.approx(reference.rsquared)
    frame = reference.get_prediction([[1, 0.5, 2]]).summary_frame()
    for new in ([0.5, 2], [["Ads", "Price"], [2, 0.5]]):
        predicted = udf.REGRESSION_PREDICT(*arguments, new, 95, column(weights))
        assert_allclose(predicted, frame[["mean", "obs_ci_lower", "obs_ci_upper"]])


def test_variables_beside_trend_and_seasons():
    x = np.random.default_rng(3).normal(size=22)
    y = 100 + np.arange(22) + np.resize([-3, 1, 4, -2], 22) + 5 * x
    grid, x_grid = y[:20].reshape(5, 4).tolist(), np.append(x, [np.nan] * 2).reshape(6, 4).tolist()
    layouts = [
        (column(["Sales", *y[:20]]), column(x)),
        (column(y[:20]), column(["Price", *x])),
        (column([*y[:20], None, None]), column(x)),
        ([list(y[:20])], [list(x)]),
        (grid, column(x)),
        (grid, x_grid),
        (turned(grid), turned(x_grid)),
    ]
    for data, variable in layouts:
        assert_allclose(udf.FORECAST_SEASONAL(data, 2, 4, x=variable), column(y[20:]))
    assert labelled(udf.SEASONAL_STATS(grid, x=column(["Price", *x[:20]])))["Price"][0] == pytest.approx(5)
    lagged = udf.SERIES_LAG(column(x[1:21]))
    assert udf.SEASONAL_FITTED(column(y[:20]), 4, x=lagged)[:2] == [[""], [pytest.approx(y[1])]]


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("CVS", [edited(SNCF, 2, 1, "#DIV/0!")], "row 3, column 2"),
        ("CVS", [edited(SNCF, 0, 0, "#REF!")], "row 1, column 1"),
        ("CVS", [edited(SNCF, 2, 1, -2146826243)], "row 3, column 2"),
        ("CVS", [edited(HEADED, 2, 1, "12O4")], "12O4"),
        ("CVS", [edited(SNCF, 0, 2, "12O4")], "12O4"),
        ("CVS", [edited(SNCF, 17, 3, "12O4")], "12O4"),
        ("CVS", [edited(SNCF, 5, 0, "abc")], "abc"),
        ("CVS", [edited(column(VALUES), 71, 0, "#VALUE!"), 4], "row 72"),
        ("CVS", [edited(column(VALUES), 0, 0, "#VALUE!"), 4], "row 1,"),
        ("CVS", [edited(SNCF, 2, 1, True)], "row 3, column 2"),
        ("CVS", [edited(SNCF, 2, 1, math.inf)], "row 3, column 2"),
        ("CVS", [edited(HEADED, 2, 1, 0), None, "multiplicative"], "row 3, column 2: The multiplicative model needs"),
        ("CVS", [column(np.random.default_rng(1).normal(size=60))], "Give the period"),
        ("CVS", [[[*row, sum(row)] for row in SNCF]], "totals"),
        ("CVS", [[*SNCF, np.mean(SNCF, axis=0).round(1).tolist()]], "means"),
        ("CVS", [[[*row, 1 + rank**2] for rank, row in enumerate(SNCF)], 4], "does not fit"),
        ("CVS", [[[1, 2, 3, 4], *SNCF]], "season numbers"),
        ("CVS", [edited(SNCF, 0, 0, 0)], "row 1, column 1: this 0 may stand"),
        ("CVS", [edited(edited(SNCF, 5, 0, 0), 17, 3, 0)], "row 18, column 4: this 0 may stand"),
        ("CVS", [edited(HEADED, 5, 0, 1997)], "warnings=ignore"),
        ("CVS", [edited(SNCF, 5, 0, -99.99)], "row 6, column 1: -99.99 may stand"),
        ("CVS", [column([*VALUES, VALUES.sum()]), 4], "row 73, column 1: The last value looks like the total"),
        ("HARMONIC_FIT", [[[0.37 * step, math.sin(0.37 * step)] for step in range(50)]], "times"),
        ("SEASONAL_COEF", [column(VALUES), 31.4, None, "harmonic"], "Give the period"),
        ("CVS", [None], "data is empty"),
        ("CVS", [[[None, None], [None, None]]], "number"),
        ("CVS", [5], "found 1"),
        ("CVS", [SNCF, 4.5], "whole number"),
        ("CVS", [SNCF, "additive"], "period must be"),
        ("CVS", [SNCF, SNCF], "single value"),
        ("CVS", [SNCF, 4, "multi"], "additive, multiplicative"),
        ("CVS", [SNCF, 4, "#NAME?"], "#NAME?"),
        ("CVS", [SNCF, "alpha=0.3"], "does not apply"),
        ("CVS", [SNCF, "alfa=0.3"], "alpha"),
        ("CVS", [SNCF, "alpha=0.3; alpha=0.4"], "one value"),
        ("CVS", [SNCF, "cycles=12,6"], "separated by spaces"),
        ("CVS", [SNCF, "from=1970"], "start_year"),
        ("CVS", [HEADED, "from=1990"], "from 1963 to 1980"),
        ("CVS", [column(VALUES), 4, *[None] * 4, column(VALUES[1:])], "found 71"),
        ("CVS", [SNCF, 4, "multi", "lang=fr"], "Choisissez parmi"),
        ("CVS_CJO", [SNCF], "calendar="),
        ("FORECAST_SEASONAL", [SNCF, "interval=mean", 4, None, "holt"], "no interval for the mean"),
        ("FORECAST_SEASONAL", [SNCF, 0], "horizon"),
        ("FORECAST_SEASONAL", [SNCF, 4, 4, None, None, 120], "level"),
        ("FORECAST_SEASONAL", [SNCF, 4, *[None] * 6, column(np.sqrt(VALUES))], "future values"),
        ("FORECAST_SEASONAL", [SNCF, 1, *[None] * 6, column([*np.sqrt(VALUES[1:]), None, 3])], "Complete it"),
        ("CENTERED_MA", [SNCF, None], "order is empty"),
        ("CENTERED_MA", [SNCF, 4, "alpha=0.3"], "no option"),
        ("SERIES_ACF", [SNCF, 100], "fewer lags"),
        ("HARMONIC_FIT", [column(VALUES), "four"], "not a number"),
        ("REGRESSION_FIT", [column([1, 2, 4, 3]), column([1, "#NUM!", 3, 4])], "x, row 2, column 1"),
        ("REGRESSION_FIT", [column([1, 2, 4, 3]), column([1, "1,234", 3, 4])], "1,234"),
        ("REGRESSION_FIT", [column([1, 2, 4, 3]), column([1, 2, 3])], "found 3"),
        ("REGRESSION_FIT", [column([None] * 4), column([1, 2, 3, 4])], "y holds no"),
        ("REGRESSION_PREDICT", [column([1, 2, 4, 3]), column([1, 2, 3, 4]), SNCF], "1 explanatory"),
    ],
)
def test_bad_input_gives_a_message(name, arguments, words):
    result = getattr(udf, name)(*arguments)
    assert isinstance(result, str)
    assert result.startswith("# ")
    assert words in result
    assert "--" not in result


def test_messages_follow_the_system_language(monkeypatch):
    monkeypatch.setenv("XL_DESEASON_LANG", "fr")
    assert udf.CVS(edited(SNCF, 1, 0, -5), 4, "multiplicatif").startswith("# data, ligne 2, colonne 1 : Le modèle")


def test_our_own_fault_is_a_message_too(monkeypatch):
    monkeypatch.delenv("XL_DESEASON_DEBUG")
    monkeypatch.setattr("xl_deseason.analysis.fitting.fit_sample", lambda *_: 1 / 0)
    assert udf.CVS(SNCF).startswith("# Unexpected fault")

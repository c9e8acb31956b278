import pickle

import numpy as np
import pandas as pd
import pytest

import xl_deseason as xd
from tests.books import SMALL, seasonal_series, write_book

GAMMA = [-7.244792, -4.692708, 4.859375, 7.078125]
GRID = [row[1:] for row in SMALL[1:]]


def close(expected):
    return pytest.approx(np.asarray(expected), nan_ok=True)


@pytest.mark.parametrize(
    ("data", "period"),
    [
        (GRID, None),
        (np.ravel(GRID).tolist(), 4),
        (np.transpose(GRID), 4),
        (np.reshape(GRID, (12, 1)), 4),
        (SMALL, None),
        (pd.DataFrame(GRID), None),
        (pd.DataFrame(GRID, [2002, 2003, 2004], SMALL[0][1:]), None),
        (pd.DataFrame(GRID, [2002, 2003, 2004], [1, 2, 3, 4]).T, None),
        (pd.DataFrame(SMALL[1:], columns=SMALL[0]), None),
        (pd.Series(np.ravel(GRID), pd.period_range("2002Q1", periods=12, freq="Q")), None),
        (pd.Series(np.ravel(GRID), dtype="Int64"), 4.0),
    ],
)
def test_every_form_of_input_gives_the_same_fit_in_its_own_shape(data, period):
    fit = xd.fit(data, period)
    assert np.asarray(fit.coefficients) == close(GAMMA)
    assert np.shape(fit.cvs) == np.shape(data)
    assert np.nansum(np.asarray(fit.cvs)) == pytest.approx(np.sum(GRID))
    assert isinstance(fit.cvs, pd.Series | pd.DataFrame) == isinstance(data, pd.Series | pd.DataFrame)


def test_gaps_at_the_ends_keep_their_places_and_seasons():
    fit = xd.fit([None, None, *np.ravel(GRID)[2:], None], 4)
    late = xd.fit(np.ravel(GRID)[2:], 4, start_season=3)
    assert fit.coefficients == close(late.coefficients)
    assert fit.parameters == pytest.approx(late.parameters)
    assert fit.cvs == close([np.nan, np.nan, *late.cvs, np.nan])
    assert fit.forecast().mean == close(late.forecast().mean)


@pytest.mark.parametrize(
    ("index", "period", "season"),
    [
        (pd.date_range("2015-04-01", periods=66, freq="MS"), 12, 4),
        (pd.date_range("2015-04-30", periods=66, freq="ME"), 12, 4),
        (pd.date_range("2015-07-01", periods=66, freq="QS", tz="Europe/Paris"), 4, 3),
        (pd.period_range("2015-11", periods=66, freq="M"), 12, 11),
        (pd.date_range("2024-03-06", periods=66, freq="D", tz="Europe/Paris"), 7, 3),
        (pd.date_range("2024-03-06", periods=66, freq="B"), 5, 3),
        (pd.date_range("2024-03-06 05:00", periods=66, freq="h"), 24, 6),
        (pd.period_range("1950", periods=66, freq="Y"), 1, 1),
    ],
)
def test_a_pandas_index_gives_the_calendar(index, period, season):
    values = seasonal_series(1, 63, period, season)
    values[20] = np.nan
    expected = xd.fit(values, period, start_season=season)
    series = pd.Series(values, index[:63], name="sales").dropna()[::-1]  # a skipped date, and newest first
    fit = xd.fit(series)
    assert fit.coefficients.to_numpy() == close(expected.coefficients)
    assert fit.cvs.index.equals(series.index)
    assert fit.cvs.name == "sales"
    assert fit.cvs.to_numpy() == close(np.delete(expected.cvs, 20)[::-1])
    assert list(fit.forecast(3).mean.index) == list(index[63:])


def test_integer_years_with_one_skipped():
    fit = xd.fit(pd.Series([10.0, 12, 14, 18, 20], [2001, 2002, 2003, 2005, 2006]), 1)
    assert fit.forecast().mean.to_dict() == pytest.approx({2007: 22})


def test_repeated_dates_are_refused():
    with pytest.raises(xd.DataError, match="repeated"):
        xd.fit(pd.Series(1.0, pd.to_datetime(["2020-01-01", "2020-01-01", "2020-02-01"])))


def test_the_period_is_detected_when_nothing_gives_it():
    fit = xd.fit(seasonal_series(1, 70, 7))
    assert fit.period == xd.detect_period(seasonal_series(1, 70, 7)) == 7
    assert fit.notes


def test_a_result_is_independent_of_its_input_and_can_be_pickled():
    values = seasonal_series(1, 24, 4)
    fit = xd.fit(values, 4)
    before = fit.cvs.copy()
    values[:] = 0
    assert pickle.loads(pickle.dumps(fit)).cvs == close(before)
    with pytest.raises(ValueError, match="read-only"):
        fit.coefficients[0] = 1


def test_a_series_read_from_a_file_can_be_fitted(tmp_path):
    (series,) = xd.read(write_book(tmp_path / "a.xlsx"))
    assert xd.fit(series).coefficients == close(GAMMA)


def test_filters_against_pandas():
    series = pd.Series(seasonal_series(1, 30, 4, gaps=1))
    assert xd.lag(series, 2).equals(series.shift(2))
    assert xd.lag(series, -1).equals(series.shift(-1))
    assert xd.difference(series, 4, 2).to_numpy() == close(series.diff(4).diff(4))
    assert xd.centered_ma(series, 5).to_numpy() == close(series.rolling(5, center=True).mean())
    trailing = (series.shift(2) + 2 * series.shift(1) + 5 * series) / 8
    assert xd.weighted_ma(series, [1, 2, 5], centered=False).to_numpy() == close(trailing)
    assert xd.weighted_ma(series, [1, 2, 5]).to_numpy() == close(trailing.shift(-1).mask(series.index == 29))
    with pytest.raises(xd.OptionError, match="odd number"):
        xd.weighted_ma(series, [1, 1])


def test_correlations_against_statsmodels():
    from statsmodels.tsa import stattools

    values = seasonal_series(1, 60, 4)
    assert xd.acf(values, 9) == close(stattools.acf(values, nlags=9)[1:])
    assert xd.pacf(values, 9) == close(stattools.pacf(values, 9, "ldb")[1:])


def test_a_lagged_regressor_shortens_the_series_and_says_so():
    y, x = seasonal_series(1, 30, 4), seasonal_series(2, 30, 3)
    fit = xd.fit(y, 4, regressors=xd.lag(x, 2))
    assert fit.coefficients == close(xd.fit(y[2:], 4, start_season=3, regressors=x[:-2]).coefficients)
    assert np.isnan(fit.cvs[:2]).all()
    assert "2 values are left out" in fit.warnings[0]

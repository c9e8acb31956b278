"""The Summary sheet, and the same facts on the console."""

import numpy as np
import openpyxl
import pytest

import xl_deseason as xd
from tests.books import SMALL, monthly_rows, seasonal_series, stored, text_of, write_book
from tests.tools import ROOT
from xl_deseason.cli import main


def numbers_on(path, title="Summary"):
    return [value for value in stored(path)[title].values() if isinstance(value, int | float)]


def holds(numbers, wanted):
    return all(np.isclose(numbers, value).any() for value in wanted)


def test_a_sound_fit_in_a_year_under_way(tmp_path, capsys):
    values = seasonal_series(1, 53, 12)
    source = write_book(tmp_path / "a.xlsx", monthly_rows({"Sales": values}))
    assert main(["convert", str(source), "--model", "multiplicative"]) == 0
    fit, output = xd.fit(values, 12, model="multiplicative"), tmp_path / "a.cvs.xlsx"
    forecast, text = fit.forecast(), text_of(output, "Summary")
    landing = values[48:].sum() + forecast.mean[:7].sum()
    assert holds(numbers_on(output), [*forecast.mean, *forecast.upper, forecast.mean.sum(), landing])
    sentences = [
        f"{values[-1] / values[-2] - 1:+.1%} on Apr 2019; {fit.cvs[-1] / fit.cvs[-2] - 1:+.1%} once",
        "with 5 values already known",
    ]
    said = capsys.readouterr().err
    assert all(sentence in text and sentence in said for sentence in sentences)
    assert "fails" not in text
    sheet = openpyxl.load_workbook(output)["Summary"]
    assert (len(sheet._charts), sheet.page_setup.fitToHeight) == (1, 1)


def test_a_failed_fit_stands_beside_the_recommended_one(tmp_path):
    done = xd.convert(ROOT / "examples/sncf.xlsx", tmp_path, lang="en")
    (series,) = done.to_json()["series"]
    better = series["recommended"]
    assert better["forecast"]["mean"] == pytest.approx(xd.fit(done.series[0], method="auto").forecast().mean)
    assert "fails its checks" in text_of(done.output, "Summary")
    assert "still seasonal" in text_of(done.output, "Forecast")
    wanted = [*series["forecast"]["mean"], *better["forecast"]["mean"], *better.get("cvs_cjo", better["cvs"])]
    assert holds(numbers_on(done.output), wanted)


@pytest.mark.parametrize("count", [2, 8])
def test_several_series_have_a_row_each(tmp_path, count):
    columns = {f"Shop {letter}": seasonal_series(seed, 48, 12) for seed, letter in enumerate("ABCDEFGH"[:count])}
    done = xd.convert(write_book(tmp_path / "a.xlsx", monthly_rows(columns)))
    rows = {row[0]: row for row in openpyxl.load_workbook(done.output)["Summary"].values}
    for (name, values), result in zip(columns.items(), done.results, strict=True):
        ahead = result.forecast().mean
        assert (rows[name][4], *rows[name][7:9]) == pytest.approx((values[-1], ahead[0], ahead.sum()))


def test_one_summary_covers_the_series_of_every_run_and_comes_first(tmp_path):
    costs = [SMALL[0], *([year, *(3 * value + 1 for value in row)] for year, *row in SMALL[1:])]
    path = write_book(tmp_path / "a.xlsx", SMALL, Costs=costs)
    totals = [result.forecast().mean.sum() for result in xd.convert(path, in_place=True).results]
    xd.convert(path, in_place=True, sheet="Costs")
    titles = openpyxl.load_workbook(path).sheetnames
    assert (titles[:4], len(titles)) == (["Data", "Costs", "Summary", "Coefficients"], 11)
    assert holds(numbers_on(path), totals)

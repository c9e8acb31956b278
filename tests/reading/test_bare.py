import pytest

from tests.reading.samples import FRENCH, MONTHLY, OTHER, QUARTERLY, seasonal
from tests.reading.sheets import assert_read, columns, either_way, find, find_in, only, said
from tests.tools import DATA

BLOCK = [MONTHLY[:12], MONTHLY[12:24], MONTHLY[24:]]


@either_way
@pytest.mark.parametrize(
    "rows",
    [
        columns(MONTHLY),
        columns(MONTHLY, header=["Ventes"]),
        [["Ventes du magasin"], [], *columns(MONTHLY, header=["Ventes"]), [], ["Source : caisse"]],
        columns([*MONTHLY, sum(MONTHLY)]),
        [*columns([None] * 36, MONTHLY), ["Moyenne", 300.5]],
        columns(range(1, 37), MONTHLY, header=["t", "Ventes"]),
        columns(range(36), MONTHLY, header=[None, "Ventes"]),
        columns(range(36, 0, -1), MONTHLY[::-1], header=["t", "Ventes"]),
    ],
)
def test_values_with_no_dates_get_a_detected_period(rows, turn):
    series = only(find(turn(rows)))
    assert_read(series, MONTHLY, 12, None)
    assert "--period" in said(series)
    assert_read(only(find(turn(rows), period=6)), MONTHLY, 6, None)


@either_way
def test_blanks_marks_and_skipped_counts_are_gaps(turn):
    expected = [*MONTHLY[:7], None, None, *MONTHLY[9:]]
    for gap in ([None, None], ["NA", "NA"]):
        assert_read(
            only(find(turn(columns([*MONTHLY[:7], *gap, *MONTHLY[9:]], header=["Ventes"])))), expected, 12, None
        )
    counted = columns(range(1, 37), MONTHLY)
    assert_read(only(find(turn(counted[:7] + counted[9:]))), expected, 12, None)


def test_a_missing_first_value_keeps_the_seasons_in_place():
    assert_read(only(find(columns(["NA", *MONTHLY[1:]], header=["Ventes"]))), MONTHLY[1:], 12, None, 2)


@either_way
@pytest.mark.parametrize("at", [0, 10, 35])
def test_a_typo_is_named(at, turn):
    values = [*MONTHLY[:at], "12O5", *MONTHLY[at + 1 :]]
    found = find(turn(columns(values, header=["Ventes"])))
    assert not found.series
    assert '"12O5"' in found.errors[0].message


@either_way
def test_a_block_with_no_labels(turn):
    series = only(find(turn(BLOCK)))
    assert_read(series, MONTHLY, 12, None)
    assert "--layout" in said(series)
    assert len(find(turn(BLOCK), layout="rows" if turn is list else "columns").series) == 3


def test_a_block_with_seasons_and_no_years():
    for header in (FRENCH, list(range(1, 13))):
        assert_read(only(find([header, *BLOCK])), MONTHLY, 12, 1)


def test_columns_with_no_dates_share_their_period():
    found = find(columns(MONTHLY, OTHER, header=["Nord", "Sud"]))
    assert [(series.name, series.period) for series in found.series] == [("Nord", 12), ("Sud", 12)]


def test_variables_for_a_regression():
    x, y = find_in(DATA / "marks.csv").series
    assert (x.name, y.name) == ("X", "Y")
    assert_read(x, [8, 9, 10, 10, 14, 10, 11, 6, 7, 12], 1, None)
    assert_read(y, [12, 9, 13, 10, 15, 11, 13, 8, 9, 12], 1, None)


def test_labels_that_are_not_understood_are_reported():
    series = only(find(columns([f"vague {letter}" for letter in "abcdefghijkl"], QUARTERLY, header=["Vague", "Score"])))
    assert_read(series, QUARTERLY, 4, None)
    assert '"vague a" in A2' in said(series)


def test_days_against_months_are_refused():
    found = find([["Jour", *FRENCH], *([day, *seasonal(12, seed=day)] for day in range(1, 32))])
    assert not found.series
    assert "days against months" in found.errors[0].message

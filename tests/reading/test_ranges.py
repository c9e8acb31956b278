from datetime import datetime
from decimal import Decimal

import numpy as np
import pytest

from tests.reading.samples import FRENCH, MONTHLY, OTHER, QUARTERLY, QUARTERS, seasonal
from tests.reading.sheets import assert_read, columns, months, turned, years_down
from xl_deseason.core.errors import DataError, OptionError
from xl_deseason.core.messages import say
from xl_deseason.reading import read_range

BLOCK = [QUARTERLY[:4], QUARTERLY[4:8], QUARTERLY[8:]]


def as_sent(rows):
    """Hosts send every number as a float."""
    return [[float(cell) if isinstance(cell, int) else cell for cell in row] for row in rows]


def read(rows, period=None):
    rows = as_sent(rows)
    series = read_range(rows, period)
    seen = ~np.isnan(series.values)
    cells = [
        rows[row][column] for row, column in zip(series.source.rows[seen], series.source.columns[seen], strict=True)
    ]
    assert cells == series.values[seen].tolist()
    return series


def test_a_bare_block_has_years_for_rows_unless_the_period_is_its_height():
    assert_read(read(BLOCK), QUARTERLY, 4, None)
    assert_read(read(turned(BLOCK), 4), QUARTERLY, 4, None)
    assert_read(read(turned(BLOCK)), np.array(BLOCK).T.ravel(), 3, None)
    assert_read(read(BLOCK, 2), QUARTERLY, 2, None)
    assert [read(rows, 4).source.layout for rows in (BLOCK, turned(BLOCK))] == ["years-down", "years-across"]


def test_blanks_keep_each_value_in_its_season():
    series = read([[None, "", *BLOCK[0][2:]], [BLOCK[1][0], "#N/A", *BLOCK[1][2:]], [*BLOCK[2][:3], None]])
    assert_read(series, [*QUARTERLY[2:5], None, *QUARTERLY[6:11]], 4, None, 3)


@pytest.mark.parametrize("turn", [list, turned])
def test_one_line(turn):
    assert_read(read(turn([MONTHLY])), MONTHLY, 12, None)
    assert_read(read(turn([MONTHLY]), 6), MONTHLY, 6, None)
    assert_read(read(turn([[None, *MONTHLY]]), 12), MONTHLY, 12, None, 2)
    assert_read(read(turn([["Ventes", *MONTHLY, None]])), MONTHLY, 12, None)
    assert_read(read(turn([["Ventes", None, *MONTHLY]]), 12), MONTHLY, 12, None, 2)
    assert_read(read(turn([["y", *MONTHLY]]), 12), MONTHLY, 12, None)
    assert_read(read(turn([[600, 605, 610, 625, 630]])), [600, 605, 610, 625, 630], 1, None)
    assert_read(read(turn([["t", 1, 2, 3, 4, 5]]), 1), [1, 2, 3, 4, 5], 1, None)
    assert_read(read(turn([[*MONTHLY, 0]]), 1), [*MONTHLY, 0], 1, None)


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 2, 3, 4], [5, 6, 7, 8], [9, 10, 11, 12]],
        [[1, 2, 3, 4], *BLOCK],
        [[1, 2, 3, 4], [2, 3, 4, 5], [3, 4, 5, 6]],
        [[1, 8, 14, 19], [2, 7, 23, 25], [3, 13, 22, 24]],
        [[2001, 2500, 2400, 1800], [2002, 2550, 2460, 1850], [2003, 2610, 2490, 1900]],
        [[2001, 2002, 2003, 2004], [2010, 2030, 2020, 2040], [2050, 2070, 2060, 2090]],
        [[0, 1, 2, 3], [1, 2, 3, 4], [2, 3, 4, 5]],
        [[n, 5.5 + n, 9.5, 3.5, 7.5] for n in (1, 2, 3)],
    ],
)
def test_a_bare_block_is_not_mistaken_for_a_table(rows):
    assert_read(read(rows), np.ravel(rows), len(rows[0]), None)


@pytest.mark.parametrize(
    ("rows", "period", "year"),
    [
        (years_down(QUARTERLY, [1, 2, 3, 4], corner=None), 4, 2019),
        (years_down(QUARTERLY, [1, 2, 3, 4], corner=0), 4, 2019),
        (turned(years_down(QUARTERLY, [1, 2, 3, 4], corner="")), 4, 2019),
        (years_down(QUARTERLY, [1, 2, 3, 4], [1, 2, 3], corner=None), 4, 1),
        (years_down(QUARTERLY, [1, 2, 3, 4], [1, 2, 3], corner="i/j"), 4, 1),
        (years_down(QUARTERLY, QUARTERS)[1:], 4, 2019),
        (years_down(QUARTERLY, QUARTERS), 4, 2019),
        ([QUARTERS, *BLOCK], 4, 1),
        (columns([2019 + n // 4 for n in range(12)], [1, 2, 3, 4] * 3, QUARTERLY), 4, 2019),
        (columns(range(2008, 2020), QUARTERLY), 1, 2008),
        (columns(range(1, 13), QUARTERLY), 4, None),
        (
            columns([43466, 43556, 43647, 43739, 43831, 43922, 44013, 44105, 44197, 44287, 44378, 44470], QUARTERLY),
            4,
            2019,
        ),
        (columns([datetime(2019 + n // 4, 1 + n % 4 * 3, 1) for n in range(12)], QUARTERLY), 4, 2019),
    ],
)
def test_a_table_selected_with_its_labels(rows, period, year):
    assert_read(read(rows), QUARTERLY, period, year)


def test_margins_are_left_out_and_padding_zeros_are_missing():
    rows = [[*row, "Total" if n == 0 else 1e4] for n, row in enumerate(years_down([*MONTHLY[:34], 0, 0], FRENCH))]
    assert_read(read([*rows, ["Moyenne", *OTHER[:13]]]), MONTHLY[:34], 12)
    assert len(read_range(rows, zeros="keep").values) == 36


def test_period_one_reads_a_table_in_time_order():
    assert_read(read(turned(years_down(QUARTERLY, QUARTERS)), 1), QUARTERLY, 1, None)


def test_unknown_headers_need_the_period():
    rows = [["Pluies", "Semis", "Récolte", "Repos"], *BLOCK]
    with pytest.raises(DataError, match="give the period"):
        read(rows)
    assert_read(read(rows, 4), QUARTERLY, 4, None)


def test_text_numbers_and_currency_cells():
    assert read_range([["1 234,5"], [Decimal("2.5")], [np.int64(3)], ["4,25"]], 1).values.tolist() == [
        1234.5,
        2.5,
        3,
        4.25,
    ]


@pytest.mark.parametrize("fault", ["12O5", "#DIV/0!", -2146826243, True, "abc", float("inf"), datetime(2020, 1, 1)])
@pytest.mark.parametrize("where", ["B2", "A1", "D3"])
def test_a_bad_cell_in_a_block_is_named(fault, where):
    rows = [list(row) for row in BLOCK]
    rows[int(where[1]) - 1]["ABCD".index(where[0])] = fault
    with pytest.raises(DataError, match="is not a number") as raised:
        read_range(rows)
    assert raised.value.where == where
    assert "--" not in raised.value.message + say(raised.value.message, "fr")


@pytest.mark.parametrize("at", [1, 20, 35])
def test_a_bad_cell_in_a_column_is_named(at):
    rows = columns(MONTHLY)
    rows[at] = ["abc"]
    for table, row in ((rows, at + 1), ([["Ventes"], *rows], at + 2)):
        with pytest.raises(DataError, match="abc") as raised:
            read_range(table, 12)
        assert raised.value.where == f"A{row}"


@pytest.mark.parametrize("rows", [[], [[]], [[None, ""]], [["a", "b"]], [["#N/A"]]])
def test_no_numbers(rows):
    with pytest.raises(DataError, match="no numbers"):
        read_range(rows)


def test_several_series_or_a_bad_period_are_refused():
    with pytest.raises(DataError, match="2 series"):
        read_range(columns(months(), MONTHLY, OTHER))
    with pytest.raises(OptionError, match="period"):
        read_range(BLOCK, 2.5)


def test_a_changed_value_or_label_is_seen_on_the_next_call():
    rows = as_sent(years_down(seasonal(12, 4), QUARTERS))
    read_range(rows)
    rows[2][2], rows[3][4] = 1.5, None
    assert read_range(rows).values[[5, -1]].tolist() == [1.5, rows[3][3]]
    rows[1][0], rows[2][0], rows[3][0] = 1990.0, 1991.0, 1992.0
    assert read_range(rows).start_year == 1990

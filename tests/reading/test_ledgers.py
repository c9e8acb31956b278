"""Lists of transactions. Totals are checked against pandas."""

import random
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import pytest

import xl_deseason as xd
from tests.books import stored, text_of, write_book
from tests.reading.sheets import assert_read, find, only
from tests.tools import audit_findings, recalculated
from xl_deseason.cli import main

HEADINGS = [
    ["Invoice No", "Date", "Customer", "Zip code", "Qty", "Unit price", "Discount", "Amount"],
    ["N° facture", "Date de vente", "Client", "Code postal", "Quantité", "Prix unitaire HT", "Remise", "Montant TTC"],
    ["OrderID", "OrderDate", "CustomerName", "PostalCode", "Units", "UnitPrice", "Discount %", "Total price"],
]
STAMPS = [
    lambda day: day,
    lambda day: datetime(day.year, day.month, day.day, 8 + day.day % 9, day.month),
    lambda day: f"{day:%d/%m/%Y}",
    lambda day: f"{day.month}/{day.day}/{day.year} 9:{day.day:02}",
    lambda day: f"{day:%Y-%m-%d}",
    lambda day: float(day.toordinal() - 693_594),
]


def sales(seed=0, days=730, count=1500, first=date(2021, 1, 1)):
    """With a sale on the first and the last day, so that no month is partial."""
    pick = random.Random(seed)
    offsets = sorted([0, days - 1, *(pick.randrange(days) for _ in range(count))])
    rows = []
    for number, offset in enumerate(offsets):
        quantity, price = pick.randint(1, 9), pick.choice([2.5, 4.0, 19.9, 35.0])
        customer = pick.choice(["Alba", "Brix", "Cora", "Dune"]), pick.choice([64000, 40100, 13090])
        rows.append(
            [
                5000 + number,
                first + timedelta(offset),
                *customer,
                quantity,
                price,
                pick.choice([0, 0.1]),
                round(quantity * price, 2),
            ]
        )
    return rows


def totals(rows, rule="MS", column=-1, how="sum"):
    return pd.Series([row[column] for row in rows], pd.to_datetime([row[1] for row in rows])).resample(rule).agg(how)


def codes(series):
    return [notice.code for notice in series.warnings]


@pytest.mark.parametrize("seed", range(40))
def test_random_ledgers_are_read_back_equal(seed):
    pick = random.Random(seed)
    days = pick.choice([59, 120, 730, 1095])
    rows, headings, stamp = (
        sales(seed, days, pick.choice([300, 1500])),
        pick.choice(HEADINGS),
        pick.choice(STAMPS[:: 1 if days > 500 else 2]),
    )
    spell = pick.choice([float, lambda value: f"{value:.2f} €".replace(".", ",")])
    body = [[row[0], stamp(row[1]), *row[2:-1], spell(row[-1])] for row in rows]
    pick.choice([pick.shuffle, list.reverse, len])(body)
    total = [["Total", *[None] * 6, spell(sum(row[-1] for row in rows))]] * pick.randrange(2)
    amount, quantity = find([*pick.choice([[], [["Journal"], []]]), headings, *body, *total]).series
    rule, period = ("MS", 12) if days > 500 else ("D", 7)
    assert (amount.name, quantity.name, amount.period, amount.warnings) == (headings[-1], headings[4], period, ())
    assert amount.values == pytest.approx(totals(rows, rule).to_numpy())
    assert quantity.values == pytest.approx(totals(rows, rule, 4).to_numpy())


@pytest.mark.parametrize(
    ("by", "rule", "kept"), [("day", "D", slice(None)), ("week", "W", slice(1, -1)), ("quarter", "QS", slice(None))]
)
def test_by_chooses_the_step(by, rule, kept):
    rows = sales(days=729, count=6000)
    assert find([HEADINGS[0], *rows], by=by).series[0].values == pytest.approx(totals(rows, rule).to_numpy()[kept])


def test_group_gives_each_value_beside_the_total():
    rows = sales()
    total, *groups, _ = find([HEADINGS[0], *rows], group="customer").series
    assert [series.name for series in groups] == [f"Amount – {name}" for name in ("Alba", "Brix", "Cora", "Dune")]
    assert sum(series.values for series in groups) == pytest.approx(total.values)
    assert groups[1].values == pytest.approx(totals([row for row in rows if row[2] == "Brix"]).to_numpy())
    assert 'column "town"' in find([HEADINGS[0], *rows], group="town").errors[0].message


@pytest.mark.parametrize("options", [{}, {"period": 12, "duplicates": "sum"}])
def test_a_month_that_the_rows_do_not_fill_is_left_out(options):
    rows = sales(days=730, first=date(2021, 1, 20))
    series = find([HEADINGS[0], *rows], **options).series[0]
    assert_read(series, totals(rows).to_numpy()[1:-1], 12, 2021, 2)
    assert codes(series) == ["partial-period"] * 2


def test_few_sales_a_month_are_no_sign_of_a_partial_one():
    rows = [
        [date(2021 + n // 12, n % 12 + 1, day), name, 10.0 + n]
        for n in range(24)
        for day, name in ((6, "Alba"), (6, "Brix"), (13, "Alba"))
    ]
    assert_read(only(find([["Date", "Client", "Montant"], *rows])), [30.0 + 3 * n for n in range(24)], 12, 2021, 1)


def test_without_an_amount_it_is_quantity_times_price_and_without_either_a_count():
    rows = sales()
    assert find([HEADINGS[0][:6], *(row[:6] for row in rows)]).series[0].values == pytest.approx(
        totals(rows).to_numpy()
    )
    counted = only(find([HEADINGS[0][:4], *(row[:4] for row in rows)]))
    assert (counted.values.tolist(), codes(counted)) == (totals(rows, how="count").tolist(), ["doubtful-total"])


def test_levels_can_be_averaged_or_taken_last():
    rows = sales()
    for rule in ("mean", "last"):
        series = only(find([HEADINGS[0], *rows], by="month", duplicates=rule, series="Unit price"))
        assert series.values == pytest.approx(totals(rows, column=5, how=rule).to_numpy())


def test_rows_with_no_fit_date_are_reported():
    rows = sales()
    spoilt = [[1, "soon", *rows[0][2:]], [2, date(1999, 1, 1), *rows[0][2:]]]
    series = find([HEADINGS[0], *rows[:50], *spoilt, *rows[50:]]).series[0]
    assert series.values == pytest.approx(totals(rows).to_numpy())
    assert [(notice.where, notice[:6]) for notice in series.warnings] == [(f"{series.source.sheet}!B52", "2 rows")]


def test_a_row_of_units_is_skipped_and_an_empty_amount_is_reported():
    rows = sales()
    rows[9][-1] = None
    series = find([HEADINGS[0], ["no.", "day", "name", "code", "pcs", "EUR", "share", "EUR"], *rows]).series[0]
    assert series.values == pytest.approx(totals(rows).to_numpy())
    assert [notice.where.rpartition("!")[2] for notice in series.warnings] == ["H12"]


def test_dates_that_a_spreadsheet_half_converted_are_put_back():
    rows = sales()
    mixed = [[n, date(d.year, d.day, d.month) if d.day <= 12 else f"{d:%d/%m/%Y}", *rest] for n, d, *rest in rows]
    series = find([HEADINGS[0], *mixed]).series[0]
    assert (series.values, codes(series)) == (pytest.approx(totals(rows).to_numpy()), ["repaired-dates"])


def test_dated_subtotals_and_balances_are_left_out_but_not_a_customer_named_total():
    rows = sales()
    listed = [[0, rows[0][1], "Opening balance", *[None] * 4, 50_000]]
    for month, total in totals(rows).items():
        own = [row for row in rows if row[1].replace(day=1) == month.date()]
        listed += [*own, [None, own[-1][1], "Total du mois", *[None] * 4, total]]
    named = [[*row[:2], row[2].replace("Cora", "Total"), *row[3:]] for row in rows]
    for body in (listed, named):
        assert find([HEADINGS[0], *body]).series[0].values == pytest.approx(totals(rows).to_numpy())


@pytest.mark.parametrize("kinds", [("EUR", "JPY"), ("D", "C"), ("Actual", "Budget"), ("Paid", "Cancelled")])
def test_rows_of_unlike_kinds_are_pointed_out(kinds):
    table = [["Date", "Kind", "Amount"], *([row[1], kinds[n % 2], row[-1]] for n, row in enumerate(sales()))]
    assert 'group="Kind"' in only(find(table)).warnings[0]
    assert not find(table, group="Kind").series[1].warnings


def test_missing_months_of_a_busy_ledger_are_pointed_out():
    table = [HEADINGS[0], *(row for row in sales() if not date(2022, 5, 1) <= row[1] < date(2022, 8, 1))]
    assert "From 2022-05-01" in find(table).series[0].warnings[0]


def test_a_closing_balance_when_the_newest_row_comes_first():
    rows = sales()
    series = only(find([HEADINGS[0], *rows[::-1]], by="month", duplicates="last", series="Amount"))
    assert series.values == pytest.approx(totals(rows, how="last").to_numpy())


@pytest.mark.parametrize(
    ("heading", "cell", "value"),
    [("Durée", "1:30", 1.5), ("Duration", timedelta(hours=2), 2), ("Amount", "9.50 DR", -9.5)],
)
def test_durations_and_debits_under_dates_in_three_columns(heading, cell, value):
    rows = sales()
    body = [[row[1].year, row[1].month, row[1].day, f"Task {row[0]}", cell] for row in rows]
    series = only(find([["Year", "Month", "Day", "Task", heading], *body]))
    assert series.values == pytest.approx(totals(rows, how="count").to_numpy() * value)


def test_a_dense_panel_stays_a_panel_and_a_sparse_one_gives_its_total():
    pick = random.Random(0)
    rows = [
        [date(2021 + n // 12, n % 12 + 1, 1), f"Shop {shop}", pick.uniform(5, 9)]
        for n in range(24)
        for shop in "ABCDEFGH"
    ]
    assert len(find([["Date", "Shop", "Sales"], *rows]).series) == 8
    sparse = [row for row in rows if pick.random() < 0.4]
    assert only(find([["Date", "Shop", "Sales"], *sparse])).values.sum() == pytest.approx(sum(row[2] for row in sparse))


def test_by_regroups_a_table_that_is_no_ledger():
    table = [
        ["Year", "Q1", "Q2", "Q3", "Q4"],
        [2020, 1, 2, 3, 4],
        [2021, 5, None, 7, 8],
        [2022, 9, 9, 9, 9],
        [2023, 1, 2],
    ]
    assert_read(only(find(table, by="year")), [10, None, 36], 1, 2020, 1)


def test_the_workbook_shows_the_totals_and_sees_a_new_row(tmp_path, capsys):
    rows = sales(count=400)
    by_year = [[HEADINGS[0], *(row for row in rows if row[1].year == year)] for year in (2021, 2022)]
    path = write_book(tmp_path / "a.xlsx", by_year[0], Later=by_year[1])
    assert main(["convert", str(path), "--in-place", "--series", "Amount"]) == 0
    assert "402 rows are totalled by month" in capsys.readouterr().err
    cells = stored(path)["Totals"]
    assert [cells[f"C{row}"] for row in range(5, 29)] == pytest.approx(totals(rows).tolist())
    assert sum(cells[f"B{row}"] for row in range(5, 29)) == 402
    assert not audit_findings(path) - audit_findings(write_book(tmp_path / "b.xlsx"))
    assert "Out of date" not in text_of(recalculated(path), "Forecast")
    book = openpyxl.load_workbook(path)
    book["Later"].append([1, date(2022, 12, 30), *rows[0][2:-1], 1000])
    book.save(path)
    assert "Out of date" in text_of(recalculated(path), "Forecast")
    done = xd.update(path)
    assert done.series[0].values[-1] == pytest.approx(totals(rows).iloc[-1] + 1000)
    assert len(openpyxl.load_workbook(path).sheetnames) == 8


def test_a_sheet_too_large_for_the_memory_left_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("xl_deseason.reading.memory._free_bytes", lambda: 10**7)
    (tmp_path / "a.csv").write_text("1;2;3;4;5;6\n" * 90_000)
    with pytest.raises(xd.FileError, match="540,000 cells, which need"):
        xd.read(tmp_path / "a.csv")

from datetime import date, datetime, timedelta

import pytest

from tests.reading.samples import ENGLISH, FRENCH, MONTHLY, OTHER, QUARTERLY, QUARTERS, seasonal
from tests.reading.sheets import assert_read, beside, columns, dated, either_way, find, months, only, said
from xl_deseason.core.messages import say

DATES = months()
YEARS, SPARSE = [day.year for day in DATES], [day.year if day.month == 1 else None for day in DATES]
NAMES, NUMBERS = FRENCH * 3, [day.month for day in DATES]


def by_year(row_of_year, total=False):
    rows = [["Étiquettes de lignes", "Ventes"]]
    for n, year in enumerate((2019, 2020, 2021)):
        rows += [row_of_year(year), *columns(FRENCH, MONTHLY[12 * n : 12 * n + 12])] + [[f"Total {year}", 4e3]] * total
    return [*rows, ["Total général", 1e4]]


YEAR_AND_MONTH = {
    "dense": columns(YEARS, NAMES, MONTHLY, header=["Année", "Mois", "Ventes"]),
    "merged": columns(SPARSE, NAMES, MONTHLY, header=["Année", "Mois", "Ventes"]),
    "centred": columns([None] * 5 + SPARSE[:-5], NAMES, MONTHLY, header=["Année", "Mois", "Ventes"]),
    "month first": columns(NAMES, YEARS, MONTHLY, header=["Mois", "Année", "Ventes"]),
    "numbers": columns(YEARS, NUMBERS, MONTHLY, header=["year", "month", "sales"]),
    "numbers, no header": columns(YEARS, NUMBERS, MONTHLY),
    "numbers, merged": columns(SPARSE, NUMBERS, MONTHLY, header=[None, None, "Ventes"]),
    "values first": columns(MONTHLY, YEARS, NUMBERS, header=["Ventes", "Année", "Mois"]),
    "counter first": columns(range(1, 37), YEARS, NAMES, MONTHLY, header=["t", "Année", "Mois", "Ventes"]),
    "counter after": columns(SPARSE, NAMES, range(1, 37), MONTHLY, header=["Année", "Mois", "Rang", "Ventes"]),
    "quarter too": columns(
        YEARS, [f"T{(n + 2) // 3}" for n in NUMBERS], NAMES, MONTHLY, header=["An", "Trim", "Mois", "y"]
    ),
    "date too": columns(DATES, YEARS, NUMBERS, NAMES, MONTHLY, header=["Date", "Année", "N° mois", "Mois", "Ventes"]),
    "newest first": columns(YEARS[::-1], NAMES[::-1], MONTHLY[::-1], header=["Année", "Mois", "Ventes"]),
    "newest year first": columns(*(line[24:] + line[12:24] + line[:12] for line in (SPARSE, NAMES, MONTHLY))),
    "sorted by month": sorted(columns(YEARS, NUMBERS, MONTHLY), key=lambda row: row[1]),
    "no month": columns(YEARS, MONTHLY, header=["Année", "Ventes"]),
    "no month, merged": columns(SPARSE, MONTHLY, header=["Année", "Ventes"]),
    "year on January": dated([f"{y} {name}" if y else name for y, name in zip(SPARSE, ENGLISH * 3, strict=True)]),
    "sub-headings": by_year(lambda year: [year]),
    "worded sub-headings": by_year(lambda year: [f"Année {year}"], total=True),
    "titled sub-headings": by_year(lambda year: [f"Ventes de {year}"]),
    "pivot": by_year(lambda year: [year, 4e3]),
    "blank rows": [r for n, row in enumerate(columns(SPARSE, NAMES, MONTHLY)) for r in [row] + [[]] * (n % 12 == 11)],
    "subtotals": [
        r
        for n, row in enumerate(columns(SPARSE, NAMES, MONTHLY))
        for r in [row] + [["Total", None, 4e3]] * (n % 12 == 11)
    ],
    "M13": [
        r
        for n, row in enumerate(columns(YEARS, [f"M{m:02}" for m in NUMBERS], MONTHLY))
        for r in [row] + [[row[0], "M13", 9.5]] * (n % 12 == 11)
    ],
}


@either_way
@pytest.mark.parametrize("kind", YEAR_AND_MONTH)
def test_a_year_column_and_a_month_column(kind, turn):
    series = only(find(turn(YEAR_AND_MONTH[kind])))
    assert_read(series, MONTHLY, 12)
    assert series.warnings == ()


@pytest.mark.parametrize("years", [[1, 2, 3], ["Année 1", "Année 2", "Année 3"], ["N-2", "N-1", "N"], [None] * 3])
@pytest.mark.parametrize("seasons", [QUARTERS, [1, 2, 3, 4]])
@pytest.mark.parametrize("merged", [True, False])
def test_ranked_years(years, seasons, merged):
    line = [None if merged and n else year for year in years for n in range(4)]
    rows = columns(line, seasons * 3, range(1, 13), QUARTERLY, header=["Année", "Trimestre", "t", "CA"])
    assert_read(only(find([*rows, ["Total", None, 78, 4e3]])), QUARTERLY, 4, 1)


@pytest.mark.parametrize("labels", [[f"T{n}" for n in range(1, 13)], list(range(1, 13))])
def test_quarters_counted_on(labels):
    assert_read(only(find(columns(labels, QUARTERLY, header=["Trimestre", "CA"]))), QUARTERLY, 4, 1)


def test_a_late_start_with_the_year_on_january_only():
    assert_read(only(find(columns(SPARSE[4:], NAMES[4:], MONTHLY[4:]))), MONTHLY[4:], 12, 2019, 5)


def test_fiscal_years_beside_months():
    rows = columns([f"{year}-{year - 1999}" for year in YEARS], (ENGLISH[3:] + ENGLISH[:3]) * 3, MONTHLY)
    series = only(find(rows))
    assert_read(series, MONTHLY, 12, 2019, 4)
    assert series.opening_season == 4


MONTH_LABELS = {
    "date": lambda day: day,
    "datetime": lambda day: datetime(day.year, day.month, 15, 12),
    "month end": lambda day: (day + timedelta(32)).replace(day=1) - timedelta(1),
    "serial": lambda day: (day - date(1899, 12, 30)).days,
    "202001": lambda day: day.year * 100 + day.month,
    "20200101": lambda day: day.year * 10_000 + day.month * 100 + 1,
    "2020.1 for October": lambda day: day.year + day.month / 100,
    "2020.10 after 2020.9": lambda day: float(f"{day.year}.{day.month}"),
    "decimal year": lambda day: round(day.year + (day.month - 1) / 12, 3),
    "mid-month": lambda day: round(day.year + (day.month - 0.5) / 12, 4),
    "janv-20": lambda day: f"{FRENCH[day.month - 1][:4]}-{day:%y}",
    "1er janvier 2020": lambda day: f"1er {FRENCH[day.month - 1]} {day.year}",
    "JUI 2020": lambda day: f"{FRENCH[day.month - 1][:3].upper()} {day.year}",
    "half converted": lambda day: f"{FRENCH[day.month - 1][:3]}-{day.year}" if day.month in (2, 4, 5, 8, 12) else day,
    "2020年1月": lambda day: f"{day.year}年{day.month}月",
    "2020-1": lambda day: f"{day.year}-{day.month}",
    "1/1/20": lambda day: f"{day.month}/1/{day:%y}",
    "provisional": lambda day: f"{day:%Y-%m}" + " (p)" * (day.year == 2021),
    "Jan 2020": lambda day: f"{ENGLISH[day.month - 1]} {day.year}",
    "20-Jan": lambda day: f"{day:%y}-{ENGLISH[day.month - 1]}",
    "Jan 1, 2020": lambda day: f"{ENGLISH[day.month - 1]} 1, {day.year}",
    "01-JAN-20": lambda day: f"01-{ENGLISH[day.month - 1].upper()}-{day:%y}",
    **{
        pattern: lambda day, pattern=pattern: day.strftime(pattern)
        for pattern in [
            "%Y-%m",
            "%Y%m",
            "%YM%m",
            "%Y-M%m",
            "%Y M%m",
            "%m/%Y",
            "%m.%Y",
            "%m/%y",
            "%y-%m",
            "%Y/%m",
            "%Y:%m",
            "%Y_%m",
            "M%m %Y",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%y",
            "%Y-%m-%d",
            "%Y-%m-%dT00:00:00Z",
            "%d/%m/%Y 00:00",
            "%m/%d/%Y 12:00:00 AM",
            "%Y-%m-%d - %Y-%m-28",
        ]
    },
}


@either_way
@pytest.mark.parametrize("spelling", MONTH_LABELS)
def test_month_labels(spelling, turn):
    labels = list(map(MONTH_LABELS[spelling], months(month=3)))
    series = only(find(turn(dated(labels))))
    assert_read(series, MONTHLY, 12, 2019, 3)
    assert (series.name, series.warnings, len(series.time_labels)) == ("Ventes", (), 36)
    assert_read(only(find(turn(dated(labels[::-1], MONTHLY[::-1])))), MONTHLY, 12, 2019, 3)


@pytest.mark.parametrize(
    "pattern",
    [
        "{y}-T{q}",
        "{y}Q{q}",
        "{y} Q{q}",
        "Q{q} {y}",
        "T{q}-{s}",
        "Q{q}'{s}",
        "{q}T{s}",
        "{q}Q{y}",
        "{s}Q{q}",
        "{y}.{q}",
        "{y}:{q}",
        "{y}{q}",
        "{y}0{q}",
        "{y}-{r}",
        "{r}/{y}",
        "{q}e trimestre {y}",
        "Trimestre {q} {y}",
        "{y} Qtr {q}",
        "Q{q} FY{s}",
        "FY{y} Q{q}",
        "{y}-{n} Q{q}",
        "{a}-{b} {y}",
        "{y} {a}-{b}",
        "{a} {y} - {b} {y}",
        "{b}-{s}",
        "{y}K{q}",
        "{q}. Quartal {y}",
        "{y}-{m:02}",
        "{y}Q0{q}",
    ],
)
def test_quarter_labels(pattern):
    labels = [
        pattern.format(
            y=y,
            s=y % 100,
            n=y % 100 + 1,
            q=q,
            m=3 * q,
            r=["I", "II", "III", "IV"][q - 1],
            a=ENGLISH[3 * q - 3],
            b=ENGLISH[3 * q - 1],
        )
        for y in range(2019, 2023)
        for q in (1, 2, 3, 4)
    ]
    assert_read(only(find(dated(labels[1:13], QUARTERLY))), QUARTERLY, 4, 2019, 2)


def test_two_digit_years_stay_in_one_century():
    values = seasonal(48)
    for first in (1938, 1949, 1998):
        labels = [f"{ENGLISH[day.month - 1]}-{day:%y}" for day in months(48, first)]
        assert_read(only(find(dated(labels, values))), values, 12, first)


@pytest.mark.parametrize(
    "mangle", [lambda day: date(day.year, 1, day.month), lambda day: date(2024, day.month, day.year % 100)]
)
def test_dates_that_a_spreadsheet_mangled(mangle):
    series = only(find(dated(list(map(mangle, DATES)))))
    assert_read(series, MONTHLY, 12)
    assert "--date-order ymd" in said(series)


def test_daily_dates_half_of_which_were_swapped():
    days = [date(2021, 3, 1) + timedelta(n) for n in range(70)]
    labels = [date(2021, day.day, day.month) if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days]
    values = seasonal(70, 7)
    assert_read(only(find(dated(labels, values))), values, 7, None)


def test_day_or_month_first_is_asked():
    rows = dated([f"{day:%d/%m/%Y}" for day in DATES[:12]], MONTHLY[:12])
    (error,) = find(rows).errors
    assert (error.where, error.file) == ("Feuil1!A3", "book.xlsx")
    assert "--date-order" in say(error.message, "en")
    assert_read(only(find(rows, date_order="dmy")), MONTHLY[:12], 12)
    assert only(find(rows, date_order="mdy")).period == 7


def test_a_date_order_that_the_dates_contradict_is_refused():
    found = find(dated([f"{day:28/%m/%Y}" for day in DATES]), date_order="mdy")
    assert not found.series
    assert "--date-order" in say(found.errors[0].message, "en")


@pytest.mark.parametrize(
    ("step", "closed", "period", "year", "season"),
    [
        (timedelta(1), (), 7, None, 3),
        (timedelta(1), (5, 6), 5, None, 3),
        (timedelta(1), (4, 5), 5, None, 3),
        (timedelta(7), (), 52, 2019, 6),
        (timedelta(hours=1), (), 24, None, 1),
        (timedelta(14), (), 26, 2019, 3),
    ],
)
def test_days_weeks_and_hours(step, closed, period, year, season):
    moments = [moment for n in range(130) if (moment := datetime(2019, 2, 6) + n * step).weekday() not in closed]
    values = seasonal(len(moments), period)
    assert_read(only(find(dated(moments, values))), values, period, year, season)


def test_week_53_is_kept_and_reported():
    labels = ["{}-W{:02}".format(*(date(2019, 1, 2) + timedelta(7 * n)).isocalendar()) for n in range(157)]
    values = seasonal(157, 52)
    series = only(find(dated(labels, values)))
    assert_read(series, [*values[:104], *values[105:]], 52)
    assert [week[:2] for week in series.leap_weeks] == [(103, values[104])]
    assert "week-53" in [notice.code for notice in series.notices]


def test_year_month_and_day_columns():
    days = [date(2021, 3, 1) + timedelta(n) for n in range(100)]
    values = seasonal(100, 7)
    assert_read(
        only(find([[day.year, day.month, day.day, v] for day, v in zip(days, values, strict=True)])), values, 7, None
    )


@either_way
@pytest.mark.parametrize("label", [int, str, "{}*".format, lambda y: date(y, 12, 31), lambda y: f"{y}/{y - 1999:02}"])
def test_annual_series(label, turn):
    assert_read(
        only(find(turn(dated([label(year) for year in range(2008, 2018)], MONTHLY[:10])))), MONTHLY[:10], 1, 2008
    )


@pytest.mark.parametrize("labels", [DATES, [f"{day:%Y-%m}" for day in DATES], [int(f"{day:%Y%m}") for day in DATES]])
def test_a_skipped_month_is_a_gap(labels):
    rows = dated(labels)
    del rows[8:10]
    series = only(find(rows))
    assert_read(series, [*MONTHLY[:7], None, None, *MONTHLY[9:]], 12)
    assert series.time_labels[7] is None
    assert "after B8" in said(series)


def test_a_skipped_month_without_years():
    rows = columns(NAMES, MONTHLY)
    del rows[11]
    assert_read(only(find(rows)), [*MONTHLY[:11], None, *MONTHLY[12:]], 12, 1)


@pytest.mark.parametrize("typo", ["2O19-08", "2019-18", None, "31/02/2019"])
def test_an_unreadable_label_is_placed_by_its_neighbours(typo):
    rows = dated([f"{day:%Y-%m}" for day in DATES])
    rows[8][0] = typo
    series = only(find(rows))
    assert_read(series, MONTHLY, 12)
    assert "A9" in said(series)


def test_a_value_with_no_date_at_the_end_is_reported():
    series = only(find([*dated(DATES), [None, 333.0]]))
    assert "A38" in said(series)
    assert only(find([*dated(DATES), [None, sum(MONTHLY)]])).warnings == ()


def test_duplicate_dates():
    rows = dated(DATES)
    rows.insert(5, [DATES[3], 100.0])
    (error,) = find(rows).errors
    assert error.where == "Feuil1!B6"
    assert "B5" in error.message and "--duplicates" in say(error.message, "en")
    for policy, value in {
        "first": MONTHLY[3],
        "last": 100,
        "sum": MONTHLY[3] + 100,
        "mean": MONTHLY[3] / 2 + 50,
    }.items():
        series = only(find(rows, duplicates=policy))
        assert_read(series, [*MONTHLY[:3], value, *MONTHLY[4:]], 12)
        assert series.source.combined == (policy in ("sum", "mean"))


def test_uneven_values_of_no_known_kind_are_totalled_only_on_request():
    rows = dated(
        [day.replace(day=1 + (n * 7 + k * k * 3) % 27) for n, day in enumerate(DATES) for k in (0, 1, 3)], [1.5] * 108
    )
    assert "--by month" in say(find(rows).errors[0].message, "en")
    assert_read(only(find(rows, period=12, duplicates="sum")), [4.5] * 36, 12)
    assert_read(only(find(rows, by="month")), [4.5] * 36, 12)


def test_stacked_frequencies_give_the_finest_first():
    annual = [[str(year), 1e3 + year % 7] for year in (2019, 2020, 2021)]
    quarterly = columns([f"{year} Q{q}" for year in (2019, 2020, 2021) for q in (1, 2, 3, 4)], QUARTERLY)
    monthly = columns([f"{day.year} {ENGLISH[day.month - 1].upper()}" for day in DATES], MONTHLY)
    found = find([["Title", "Retail sales"], ["CDID", "J5AH"], ["Notes", None], *annual, *quarterly, *monthly])
    assert [(series.name, series.period) for series in found.series] == [
        ("Retail sales", 12),
        ("Retail sales (p = 4)", 4),
        ("Retail sales (p = 1)", 1),
    ]
    assert_read(found.series[0], MONTHLY, 12)
    assert_read(found.series[1], QUARTERLY, 4)


NORTH, SOUTH = columns(DATES, ["Nord"] * 36, MONTHLY), columns(DATES, ["Sud"] * 36, OTHER)
HEADER = ["Date", "Région", "Ventes"]
INTERLEAVED = [row for pair in zip(NORTH, SOUTH, strict=True) for row in pair]
TWO_SERIES = {
    "side by side": columns(DATES, MONTHLY, OTHER, header=["Date", "Nord", "Sud"]),
    "spacer": columns(DATES, MONTHLY, [None] * 36, OTHER, header=["Date", "Nord", None, "Sud"]),
    "flags": columns(DATES, MONTHLY, ["A"] * 36, OTHER, ["p"] * 36, header=["Date", "Nord", "Codes", "Sud", "Codes"]),
    "units row": [["Date", "Nord", "Sud"], [None, "(t)", "(t)"], *columns(DATES, MONTHLY, OTHER)],
    "merged header": [[None, "Nord", "Sud"], ["Date", "Ventes", "Ventes"], *columns(DATES, MONTHLY, OTHER)],
    "two tables": beside(
        columns(DATES, MONTHLY, header=["Date", "Nord"]), columns(DATES, OTHER, header=["Date", "Sud"])
    ),
    "stacked": [*columns(DATES, MONTHLY, header=["Date", "Nord"]), *columns(DATES, OTHER, header=["Date", "Sud"])],
    "sub-headings": [["Date", "Ventes"], ["Nord"], *columns(DATES, MONTHLY), ["Sud"], *columns(DATES, OTHER)],
    "panel": [HEADER, *NORTH, *SOUTH],
    "panel by date": [HEADER, *INTERLEAVED],
    "panel with merged dates": [HEADER, *([None if n % 2 else row[0], *row[1:]] for n, row in enumerate(INTERLEAVED))],
    "panel with merged keys": [[key if day == DATES[0] else None, day, v] for day, key, v in NORTH + SOUTH],
    "panel with codes and status": [["Code", "Statut", *HEADER]]
    + [[len(row[1]), "provisoire" if row[0].year > 2020 else "définitif", *row] for row in INTERLEAVED],
    "panel of years and months": [
        ["Région", "Année", "Mois", "Ventes"],
        *([key, d.year, d.month, v] for d, key, v in INTERLEAVED),
    ],
}


@either_way
@pytest.mark.parametrize("kind", TWO_SERIES)
def test_two_series(kind, turn):
    found = find(turn(TWO_SERIES[kind]))
    assert (len(found.series), found.errors) == (2, [])
    for series, values, name in zip(found.series, (MONTHLY, OTHER), ("Nord", "Sud"), strict=True):
        assert_read(series, values, 12)
        assert name in series.name


def test_a_panel_with_two_keys_or_numbered_members():
    rows = [
        [day, region, product, 100.5 + n + len(region + product)]
        for n, day in enumerate(DATES)
        for region in ("Nord", "Sud")
        for product in ("A", "BBB")
    ]
    assert [series.name for series in find(rows).series] == ["Nord – A", "Nord – BBB", "Sud – A", "Sud – BBB"]
    rows = [
        ["Store", "Date", "Sales"],
        *([store, day, v + store] for store in (1, 2, 3) for day, v in zip(DATES, MONTHLY, strict=True)),
    ]
    assert [series.name for series in find(rows).series] == ["Sales – Store 1", "Sales – Store 2", "Sales – Store 3"]


def test_an_annual_panel_is_not_taken_for_quarters():
    rows = [
        ["Année", "Magasin", "CA"],
        *([year, shop, 10.5 * shop + year % 7] for year in range(2010, 2020) for shop in (1, 2, 3, 4)),
    ]
    assert [series.period for series in find(rows).series] == [1] * 4


def test_tables_side_by_side_keep_their_own_dates():
    found = find(
        beside(
            columns(DATES[:30], MONTHLY[:30], header=["Date", "A"]),
            columns(months(year=2010), OTHER, header=["Date", "B"]),
            gap=0,
        )
    )
    assert_read(found.series[0], MONTHLY[:30], 12)
    assert_read(found.series[1], OTHER, 12, 2010)


def test_a_header_repeated_on_each_page():
    rows = dated(DATES)
    assert_read(only(find([*rows[:20], [], rows[0], *rows[20:]])), MONTHLY, 12)


def test_a_misspelt_member_is_reported():
    rows = [HEADER, [DATES[0], "Nrod", MONTHLY[0]], [DATES[1], "NORD ", MONTHLY[1]], *NORTH[2:], *SOUTH]
    north, _ = find(rows).series
    assert_read(north, MONTHLY[1:], 12, 2019, 2)
    assert '"Nrod" in B2' in said(north)


def test_flags_between_dates_do_not_end_the_table():
    labels = [cell for day in DATES for cell in (f"{day:%Y-%m}", None)]
    values = [cell for at, value in enumerate(MONTHLY) for cell in (value, "p" if at > 30 else None)]
    assert_read(only(find([["TIME", *labels], ["GEO"], ["Belgium", *values]])), MONTHLY, 12)


def test_a_row_number_is_no_month():
    rows = [
        ["Period", "Year", "Quarter", "Sales"],
        *([n + 1, n // 4 + 1, n % 4 + 1, v] for n, v in enumerate(QUARTERLY)),
    ]
    assert_read(only(find(rows)), QUARTERLY, 4, 1)


@pytest.mark.parametrize("pattern", ["Année {year} T{quarter}", "A{year}T{quarter}", "T{quarter} N{offset}"])
def test_labels_with_ranked_years(pattern):
    labels = [pattern.format(year=y, quarter=q, offset=y - 3 or "") for y in (1, 2, 3) for q in (1, 2, 3, 4)]
    assert_read(only(find(dated(labels, QUARTERLY))), QUARTERLY, 4, 1)


def test_a_date_far_from_the_others_is_an_error():
    assert find(dated([*DATES[:35], date(2091, 12, 1)])).errors[0].where == "Feuil1!B37"


def test_a_table_folded_to_fit_the_page():
    rows = [["t", *range(1, 19)], ["y", *MONTHLY[:18]], [], ["t", *range(19, 37)], ["y", *MONTHLY[18:]]]
    assert_read(only(find(rows)), MONTHLY, 12, None)


@pytest.mark.parametrize("last", [date(2021, 12, 1), "Dec 2021", "31/12/2021"])
def test_a_last_row_added_in_another_spelling(last):
    rows = dated([*(f"{day:%Y-%m}" for day in DATES[:35]), last])
    assert_read(only(find(rows)), MONTHLY, 12)
    assert_read(only(find([rows[0], *rows[:0:-1]])), MONTHLY, 12)


def test_blank_rows_in_the_middle():
    rows = dated(DATES)
    assert_read(only(find([*rows[:19], *[[]] * 6, *rows[19:]])), MONTHLY, 12)

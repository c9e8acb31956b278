"""Days and hours, in any spelling, with closed times and changes of clock."""

import random
from datetime import date, datetime, time, timedelta

import pytest

import xl_deseason as xd
from tests.books import stored, write_book
from tests.reading.sheets import assert_read, find, only

LAYOUTS = [
    (["Date"], lambda moment: [moment]),
    (["Date"], lambda moment: [f"{moment:%d/%m/%Y %H:%M}"]),
    (["Timestamp"], lambda moment: [moment.isoformat()]),
    (["Date", "Time"], lambda moment: [moment.date(), moment.time()]),
    (["Jour", "Heure"], lambda moment: [f"{moment:%Y-%m-%d}", f"{moment:%H:%M}"]),
]


@pytest.mark.parametrize("seed", range(40))
def test_random_days_and_hours_are_read_back_equal(seed):
    pick = random.Random(seed)
    hours = pick.choice([[0], [0], range(24), range(9, 19), [8, 9, 10, 11, 14, 15, 16], [0, 6, 12, 18], [7, 12, 19]])
    weekdays, first = (
        pick.choice([range(7), range(6), range(5), range(1, 6)]),
        date(2022, 5, 9) + timedelta(pick.randrange(60)),
    )
    days = [day for n in range(pick.choice([28, 45])) if (day := first + timedelta(n)).weekday() in weekdays]
    moments = [datetime.combine(day, time(hour)) for day in days for hour in hours]
    values = [round(pick.uniform(50, 90), 1) for _ in moments]
    headings, cells = pick.choice(LAYOUTS if len(hours) > 1 else LAYOUTS[:3])
    rows = [[*cells(moment), value] for moment, value in zip(moments, values, strict=True)]
    series = only(find([[*headings, "Visitors"], *rows[:: pick.choice([1, 1, -1])]]))
    assert (series.values.tolist(), series.period) == (values, len(hours) if len(hours) > 1 else len(weekdays))
    assert not series.warnings
    assert [series.clock.at(at) for at in range(len(moments))] == (moments if len(hours) > 1 else days)


@pytest.mark.parametrize(
    ("day", "hours"), [(date(2023, 10, 29), [0, 1, 2, 2, *range(3, 24)]), (date(2023, 3, 26), [0, 1, *range(3, 24)])]
)
def test_a_change_of_clock_is_ordinary(day, hours):
    moments = [
        datetime.combine(day + timedelta(n), time(hour)) for n in range(-2, 3) for hour in (range(24) if n else hours)
    ]
    series = only(find([["Time", "kWh"], *([moment, 10 + n % 7] for n, moment in enumerate(moments))]))
    assert (series.period, len(series.values), series.warnings) == (24, 120, ())


@pytest.mark.parametrize("step", ["month", "day"])
def test_a_few_swapped_dates_are_put_back(step):
    days = [
        date(2021 + n // 12, n % 12 + 1, 1) if step == "month" else date(2021, 3, 1) + timedelta(n) for n in range(36)
    ]
    days[4:6] = [day.replace(month=day.day, day=day.month) for day in days[4:6]]
    values = [50.0 + n * 7 % 11 for n in range(36)]
    series = only(find([["Date", "Sales"], *map(list, zip(days, values, strict=True))]))
    assert (series.values.tolist(), [notice.code for notice in series.warnings]) == (values, ["repaired-dates"])


def test_forecasts_of_dates_typed_as_text_have_their_dates(tmp_path):
    days = [day for n in range(40) if (day := date(2024, 1, 1) + timedelta(n)).weekday() < 5]
    done = xd.convert(
        write_book(tmp_path / "a.xlsx", [["Date", "Sales"], *([str(day), 50 + day.day % 4] for day in days)])
    )
    assert stored(done.output)["Forecast"]["A5"] == datetime(2024, 2, 12)


def test_a_week_keeps_the_season_of_its_number(tmp_path):
    weeks = [(date(2019, 1, 2) + timedelta(7 * n)).isocalendar() for n in range(209)]
    rows = [[f"{year}-W{week:02}", 300 if week == 51 else 100] for year, week, _ in weeks]
    done = xd.convert(write_book(tmp_path / "a.xlsx", [["Week", "Sales"], *rows]), model="additive")
    (series,) = done.to_json()["series"]
    assert series["values"] == [value for _, value in rows]
    assert series["cvs"] == pytest.approx([100 + 200 / 52] * 209)
    assert series["forecast"]["mean"] == pytest.approx([100] * 50 + [300, 100])
    assert "Week 53" in stored(done.output)["CVS"].values()


@pytest.mark.parametrize("spelt", [str, lambda day: "{}-W{:02}".format(*day.isocalendar())])
@pytest.mark.parametrize(("stretch", "count"), [("2020-04..2020-06", 13), ("2020-Q2", 13), ("2020-W11..2020-W12", 2)])
def test_excluding_weeks_by_month_or_by_number(tmp_path, spelt, stretch, count):
    rows = [[spelt(date(2018, 1, 4) + timedelta(7 * n)), 50 + n * 7 % 11] for n in range(200)]
    (series,) = xd.read(write_book(tmp_path / "a.xlsx", [["Week", "Sales"], *rows]))
    assert xd.fit(series, exclude=stretch).notes[0].startswith(f"{count} values")


def test_periods_of_four_or_five_weeks_are_months():
    ends = [date(2021, 1, 2) + timedelta(weeks=n // 3 * 13 + (4, 8, 13)[n % 3]) for n in range(36)]
    values = [50.0 + n * 7 % 11 for n in range(36)]
    assert_read(only(find([["Period end", "Sales"], *map(list, zip(ends, values, strict=True))])), values, 12, 2021, 1)

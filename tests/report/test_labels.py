from datetime import date, timedelta

import numpy as np
import pytest

from xl_deseason.core.clock import DAY, Clock
from xl_deseason.core.series import Series, Source
from xl_deseason.report.labels import Labels


def labels(count, period, layout="column", **fields):
    source = Source("f", "s", "A1", layout, np.arange(count), np.zeros(count, dtype=int))
    return Labels(Series("x", np.ones(count), period, source, **fields), "fr")


@pytest.mark.parametrize(
    ("last", "following"),
    [
        (2019, 2020),
        ("Année 9", "Année 10"),
        ("2019/20", "2020/21"),
        ("1998-99", "1999-00"),
        ("N-1", "N"),
        ("N", "N+1"),
        ("2023 (p)", "2024"),
    ],
)
def test_years_go_on_in_the_users_way(last, following):
    assert labels(4, 4, "years-down", year_labels=(last,)).year(1) == following


@pytest.mark.parametrize("pattern", ["{year}-T{season}", "T{season} {short}", "{year}0{season}"])
def test_text_dates_go_on_in_the_users_way(pattern):
    written = [pattern.format(year=2008 + k // 4, short=f"{8 + k // 4:02}", season=k % 4 + 1) for k in range(16)]
    found = labels(9, 4, start_year=2008, time_labels=tuple(written[:9]))
    assert [found.at(k) for k in range(16)] == written


@pytest.mark.parametrize(
    ("period", "season", "days"),
    [
        (12, 12, [date(2023, 12, 31), date(2024, 1, 31), date(2024, 2, 29), date(2024, 3, 31), date(2024, 4, 30)]),
        (4, 1, [date(2023, month, 15) for month in (1, 4, 7, 10)] + [date(2024, 1, 15)]),
        (5, 2, [date(2024, 3, day) for day in (5, 6, 7, 8, 11)]),
        (52, 1, [date(2024, 1, 1) + timedelta(weeks=k) for k in range(5)]),
    ],
)
def test_dates_go_on(period, season, days):
    clock = Clock.starting(days[0], tuple(range(0, 5 * DAY, DAY))) if period == 5 else None
    found = labels(3, period, start_season=season, time_labels=tuple(days[:3]), clock=clock)
    assert [found.at(k) for k in range(5)] == days

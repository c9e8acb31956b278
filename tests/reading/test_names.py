import subprocess
import sys

import pytest
from babel import Locale

from tests.reading.samples import MONTHLY, seasonal
from tests.reading.sheets import assert_read, columns, find, only, years_down
from tests.tools import DATA

LOCALES = [
    "fr",
    "en",
    "es",
    "de",
    "de_AT",
    "it",
    "pt",
    "nl",
    "ru",
    "uk",
    "pl",
    "cs",
    "hr",
    "tr",
    "el",
    "fi",
    "hu",
    "ro",
    "ca",
    "sv",
    "id",
    "ar",
    "ar_DZ",
    "ar_MA",
    "ar_SY",
    "fa",
    "he",
    "hi",
    "th",
    "zh",
    "ja",
    "ko",
]


@pytest.mark.parametrize("locale", LOCALES)
def test_month_names(locale):
    for context, width in (("stand-alone", "wide"), ("format", "abbreviated"), ("format", "wide")):
        names = list(Locale.parse(locale).months[context][width].values())
        assert_read(only(find(years_down(MONTHLY, names))), MONTHLY, 12)
        labels = [f"{name} {year}" for year in (2019, 2020, 2021) for name in names]
        series = only(find(columns(labels[2:], MONTHLY[2:])))
        assert_read(series, MONTHLY[2:], 12, 2019, 3)
        assert series.warnings == ()


@pytest.mark.parametrize(
    "names",
    [
        "JANVIER FEVRIER MARS AVRIL MAI JUIN JUILLET AOUT SEPTEMBRE OCTOBRE NOVEMBRE DECEMBRE",
        "JAN FÉV MAR AVR MAI JUN JUI AOÛ SEP OCT NOV DÉC",
        "Ene Feb Mar Abr May Jun Jul Ago Set Oct Nov Dic",
        "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
        "E F M A M J J A S O N D",
        "جانفي فيفري مارس افريل ماي جوان جويليه اوت سبتمبر اكتوبر نوفمبر ديسمبر",
    ],
)
def test_month_names_as_typed(names):
    series = only(find(years_down(MONTHLY, names.split())))
    assert_read(series, MONTHLY, 12)
    assert (series.season_labels, series.warnings) == (tuple(names.split()), ())


@pytest.mark.parametrize("locale", ["en", "fr", "es", "de", "ar", "ru", "tr"])
@pytest.mark.parametrize("width", ["wide", "abbreviated"])
def test_weekday_names(locale, width):
    names, values = list(Locale.parse(locale).days["format"][width].items()), seasonal(28, 7)
    assert_read(only(find(columns([name for _, name in sorted(names)] * 4, values))), values, 7, 1)


@pytest.mark.parametrize(
    ("names", "corner", "language"),
    [
        ("T1 T2 T3 T4", None, "fr"),
        ("Q1 Q2 Q3 Q4", None, "en"),
        ("1 2 3 4", "Année", "fr"),
        ("1 2 3 4", "Year", "en"),
        ("1 2 3 4", None, None),
    ],
)
def test_the_language_of_the_labels(names, corner, language):
    assert only(find(years_down(MONTHLY, names.split(), corner=corner))).language == language


def test_french_and_english_tables_load_no_other_locale():
    script = (
        "import sys, babel.localedata as data; from xl_deseason.reading import find_series, read_book\n"
        "for path in sys.argv[1:]: find_series(read_book(path))\n"
        "print(*sorted(data._cache))"
    )
    paths = sorted(map(str, DATA.glob("*.csv")))
    done = subprocess.run([sys.executable, "-c", script, *paths], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["en", "fr", "root"]

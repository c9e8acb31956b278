import numpy as np
import pytest

from tests.reading.samples import FRENCH, MONTHLY, OTHER, QUARTERS, seasonal
from tests.reading.sheets import assert_read, beside, columns, find, months, only, said, turned, years_down
from xl_deseason.core.messages import say

X = np.array(seasonal(20, 4))
T = np.arange(1, 21)
YEARS = range(2019, 2024)
LABELS = [f"{year}-T{quarter}" for year in YEARS for quarter in (1, 2, 3, 4)]
AVERAGE = np.r_[np.nan, np.nan, np.convolve(X, [1 / 8, 1 / 4, 1 / 4, 1 / 4, 1 / 8], "valid"), np.nan, np.nan]
TREND = np.polyval(np.polyfit(T, X, 1), T)
SEASON = np.tile(np.nanmean((X - AVERAGE).reshape(5, 4), axis=0), 5)
RATIO = np.tile((X / TREND).reshape(5, 4).mean(axis=0), 5)
STEPS = [
    T**2,
    T * X,
    AVERAGE,
    X - AVERAGE,
    SEASON,
    X - SEASON,
    TREND,
    X / TREND,
    RATIO,
    X / RATIO,
    X - TREND - SEASON,
    np.log(X),
]


def cells(values, decimals=12):
    return [None if np.isnan(value) else round(float(value), decimals) for value in values]


def grid(values, title=None):
    return [*([[title]] if title else []), *years_down(cells(values), QUARTERS, YEARS)]


@pytest.mark.parametrize("decimals", [2, 12])
def test_workings_are_known_by_their_numbers_whatever_their_names(decimals):
    names = [f"Colonne {letter}" for letter in "CDEFGHIJKLMN"]
    rows = columns(
        LABELS, T.tolist(), X.tolist(), *(cells(step, decimals) for step in STEPS), header=["", "t", "Ventes", *names]
    )
    found = find(rows)
    assert_read(only(found), X, 4)
    assert [aside.name for aside in found.set_aside] == ["t", *names]


def test_workings_are_known_by_their_names():
    header = ["Trimestre", "Tendance", "Série brute", "Série CVS", "Lissage", "Prévision"]
    series = only(find(columns(LABELS, OTHER[:20], X.tolist(), OTHER[1:21], OTHER[2:22], OTHER[3:23], header=header)))
    assert_read(series, X, 4)
    assert "Tendance, Série CVS" in " ".join(series.assumptions)


def test_a_series_that_is_set_aside_is_reached_by_name():
    rows = columns(LABELS, T.tolist(), X.tolist(), cells(X - SEASON), header=["", "t", "Ventes", "Série CVS"])
    found = find(rows, series=("serie cvs", "T"))
    assert [series.name for series in found.series] == ["Série CVS", "t"]
    assert_read(found.series[0], X - SEASON, 4)
    (error,) = find(rows, series=("Vente",)).errors
    assert "t, Ventes, Série CVS" in error.message


def test_a_lone_adjusted_series_is_data():
    assert only(find(columns(LABELS, X.tolist(), header=["", "Série CVS"]))).name == "Série CVS"


def test_series_that_merely_resemble_each_other_are_all_kept():
    lines = [X, X + 100, 2 * X, X, X + T, 10.0 + 2 * T, X + 100 + 2 * X]
    names = ["Paris", "Lyon", "Nice", "Lille", "Metz", "Caen", "Total"]
    assert [series.name for series in find(columns(LABELS, *map(cells, lines), header=["", *names])).series] == names


def test_flags_and_constants_are_set_aside():
    rows = columns(
        [75114] * 36, months(), MONTHLY, [1, 1, 9] * 12, [0, 1, 0] * 12, header=["Poste", "Date", "RR", "Q_RR", "Promo"]
    )
    assert only(find(rows)).name == "RR"


def test_a_worked_sheet_of_grids():
    coefficients = [["Trimestre", *QUARTERS], ["Coefficient", *cells(SEASON[:4])]]
    totals = columns(YEARS, cells(X.reshape(5, 4).sum(axis=1)), header=["Année", "Somme"])
    forecasts = columns([f"2024-T{q}" for q in (1, 2, 3, 4)], OTHER[:4], header=["Trimestre", "Prévision"])
    parts = [
        grid(X, "Ventes"),
        grid(AVERAGE),
        grid(X / AVERAGE, "Étape 2"),
        coefficients,
        grid(X - SEASON),
        totals,
        forecasts,
    ]
    parts += [
        columns(T.tolist(), X.tolist(), cells(TREND), header=["t", "yt", "Tt"]),
        grid(np.array(OTHER[:20]), "Série CVS"),
    ]
    assert only(find([row for part in parts for row in [*part, []]])).name == "Ventes"
    assert only(find(beside(parts[0], beside(parts[-2], coefficients)))).name == "Ventes"


def test_the_same_table_on_two_sheets_is_two_series():
    assert [series.name for series in find({"Nord": grid(X), "Sud": grid(X)}).series] == ["Nord", "Sud"]


@pytest.mark.parametrize(
    "future",
    [
        [[f"2024-T{q} (prév.)", 400.5] for q in (1, 2, 3, 4)],
        [[f"2024-T{q}", 400.5, "prévision"] for q in (1, 2, 3, 4)],
        [["Prévisions"], *([f"2024-T{q}", 400.5 + q] for q in (1, 2, 3, 4))],
        [[f"2024-T{q}", None, 400.5] for q in (1, 2, 3, 4)],
    ],
)
def test_forecast_rows_are_not_data(future):
    assert_read(only(find([*columns(LABELS, X.tolist(), header=["Trimestre", "Ventes"]), *future])), X, 4)


def test_a_regression_table():
    x, y = np.array([8, 9, 10, 10, 14, 10, 11, 6, 7, 12]), np.array([12, 9, 13, 10, 15, 11, 13, 8, 9, 12])
    lines = [line.tolist() for line in (x, y, x * y, x**2, y**2)]
    rows = [*columns(range(1, 11), *lines, header=["i", "X", "Y", "XY", "X²", "Y²"]), ["Total", *map(sum, lines)]]
    for table in (rows, turned(rows)):
        found = find(table)
        assert [series.name for series in found.series] == ["X", "Y"]
        assert_read(found.series[1], y, 1, None)


def one_year(year, values=MONTHLY):
    return values[12 * (year - 2019) :][:12]


SHEETS_BY_YEAR = {
    "named": {str(y): columns(FRENCH, one_year(y), header=["Mois", "Ventes"]) for y in (2019, 2020, 2021)},
    "newest first": {f"Ventes {y}": turned(columns(FRENCH, one_year(y))) for y in (2021, 2020, 2019)},
    "titled": {
        f"Feuil{y % 10}": [[f"Bilan {y}"], [], *columns(FRENCH, one_year(y)), ["Total", 4e3]]
        for y in (2019, 2020, 2021)
    },
    "headed": {f"Feuil{y % 10}": columns(FRENCH, one_year(y), header=["Mois", y]) for y in (2019, 2020, 2021)},
    "numbered months": {
        str(y): columns(range(1, 13), one_year(y), header=["Mois", "Ventes"]) for y in (2019, 2020, 2021)
    },
    "dated": {
        str(y): columns([f"{d:%d/%m/%Y}" for d in months(12, y)], one_year(y), header=["Date", "Ventes"])
        for y in (2019, 2020, 2021)
    },
}


@pytest.mark.parametrize("kind", SHEETS_BY_YEAR)
def test_one_sheet_a_year(kind):
    series = only(find(SHEETS_BY_YEAR[kind] | {"Notes": [["Lisez-moi"], ["Taux", 0.2]]}))
    assert_read(series, MONTHLY, 12)
    assert len(set(series.source.sheets)) == 3
    assert not any(letter.isdigit() for letter in series.name)


@pytest.mark.parametrize("count", [1, 2, 5])
def test_the_sheet_of_a_year_just_begun(count):
    sheets = SHEETS_BY_YEAR["named"] | {"2022": columns(FRENCH[:count], OTHER[:count], header=["Mois", "Ventes"])}
    assert_read(only(find(sheets)), MONTHLY + OTHER[:count], 12)


def test_products_by_month_on_one_sheet_a_year():
    sheets = {
        str(y): [["Produit", *FRENCH], ["Café", *one_year(y)], ["Thé", *one_year(y, OTHER)]] for y in (2019, 2020, 2021)
    }
    coffee, tea = find(sheets).series
    assert (coffee.name, tea.name) == ("Café", "Thé")
    assert_read(tea, OTHER, 12)


def test_one_table_a_year_on_one_sheet():
    tables = [[[f"Année {y}"], *columns(FRENCH, one_year(y), header=["Mois", "Ventes"])] for y in (2019, 2020, 2021)]
    assert_read(only(find(beside(beside(*tables[:2]), tables[2]))), MONTHLY, 12)
    assert_read(only(find([row for table in tables for row in [*table, []]])), MONTHLY, 12)


def test_two_places_that_follow_in_time_are_not_joined():
    sheets = {
        "Paris": columns(months(), MONTHLY, header=["Date", "Ventes"]),
        "Lyon": columns(months(year=2022), OTHER, header=["Date", "Ventes"]),
    }
    assert [series.name for series in find(sheets).series] == ["Ventes (Paris)", "Ventes (Lyon)"]


def test_a_forecast_sheet_is_not_joined_to_the_years():
    sheets = SHEETS_BY_YEAR["named"] | {"Prévision 2022": columns(FRENCH, OTHER[:12], header=["Mois", "Ventes"])}
    assert_read(only(find(sheets)), MONTHLY, 12)


def test_one_bad_series_does_not_stop_the_others():
    rows = columns(months(), MONTHLY, OTHER, header=["Date", "Nord", "Sud"])
    rows[6][1] = "12O5"
    found = find(rows)
    assert [series.name for series in found.series] == ["Sud"]
    assert found.errors[0].where == "Feuil1!B7"
    assert '"12O5"' in found.errors[0].message and "--unreadable missing" in say(found.errors[0].message, "en")
    repaired = find(rows, unreadable="missing").series[0]
    assert_read(repaired, [*MONTHLY[:5], None, *MONTHLY[6:]], 12)
    assert "B7" in said(repaired)


def test_sheet_and_range():
    sheets = {"Un": grid(X), "Données": [*grid(X), [], *grid(X + 1)]}
    assert_read(only(find(sheets, sheet="donnees", range="A8:E13")), X + 1, 4)
    assert_read(only(find(sheets, range="'Données'!$A$1:$E$4")), X[:12], 4)
    assert_read(only(find(sheets, sheet="Un", range="B2:E6")), X, 4, None)
    assert "Un, Données" in find(sheets, sheet="Deux").errors[0].message


@pytest.mark.parametrize("rows", [[], [[]], [["Notes"], ["Rien ici"]], [["Taux", 0.2]], years_down([], FRENCH)])
def test_nothing_found_is_one_error_with_a_remedy(rows):
    (error,) = find(rows).errors
    assert "--range" in say(error.message, "en")


def test_ordinary_names_are_not_taken_for_workings():
    names = ["Emplois saisonniers", "Taux d'erreur", "mm", "Température moyenne", "Not seasonally adjusted"]
    lines = [seasonal(36, seed=seed) for seed in range(6)]
    assert [s.name for s in find(columns(months(), *lines, header=["Date", "Ventes", *names])).series][1:] == names

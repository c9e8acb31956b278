"""A later run keeps whatever the user built on the results. Values are recalculated by ironcalc, from nothing."""

import json
import re
import shutil
import subprocess
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pytest
from openpyxl.chart import LineChart, Reference
from openpyxl.comments import Comment
from openpyxl.formatting.rule import CellIsRule
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation

import xl_deseason as xd
from tests.books import SMALL, monthly_rows, seasonal_series, stored, write_book
from tests.tools import ROOT, audit_findings, recalculated, require_program, rewrite
from xl_deseason.cli import main
from xl_deseason.workbook.calculation import calculate
from xl_deseason.workbook.package import Package

VALUES = [value for row in SMALL[1:] for value in row[1:]]
BEFORE, AFTER = xd.fit(VALUES, 4), xd.fit([*VALUES, 15], 4)
COSTS = [SMALL[0], [2002, 50, 61, 75, 52], [2003, 55, 68, 79, 58], [2004, 63, 70, 88, 61]]


class Life:
    """A converted workbook, edited as a script would: with no stored results."""

    def __init__(self, path):
        self.path = path

    @classmethod
    def of(cls, folder, rows=SMALL, sheets=None, **options):
        return cls(xd.convert(write_book(folder / "in.xlsx", rows, **sheets or {}), **options).output)

    def __enter__(self):
        self.book = openpyxl.load_workbook(self.path)
        if "Budget" not in self.book:
            self.book.create_sheet("Budget", 1)
        return self.book

    def __exit__(self, *_):
        self.book.save(self.path)

    def find(self, sheet, value):
        cells = stored(self.path)[sheet].items()
        return next(at for at, found in cells if isinstance(found, int | float) and found == pytest.approx(value))

    def refer(self, *formulas, extend=False):
        with self as book:
            for row, formula in enumerate(formulas, 1):
                book["Budget"].cell(row, 1, f"={formula}")
            if extend:
                book["Data"].append([2005, 15])

    def budget(self):
        count = openpyxl.load_workbook(self.path)["Budget"].max_row
        return list(calculate(Package(self.path), [("Budget", (row, 0)) for row in range(count)]).values())

    def kept(self):
        today = str(date.today())
        return {sheet.title[:-11]: sheet for sheet in openpyxl.load_workbook(self.path) if sheet.title.endswith(today)}


def codes(conversion):
    return [notice.code for notice in (*conversion.warnings, *conversion.notes)]


@pytest.fixture
def life(tmp_path):
    return Life.of(tmp_path)


@pytest.fixture
def ahead(life):
    return [life.find("Forecast", value) for value in BEFORE.forecast().mean]


def test_a_forecast_follows_its_date_and_a_past_one_keeps_its_value(life, ahead):
    total, lookup = f"SUM(Forecast!{ahead[0]}:{ahead[3]})", f"OFFSET(Forecast!{ahead[0]},0,2)"
    life.refer(
        f"Forecast!{ahead[0]}",
        f"Forecast!{ahead[1]}*2",
        total,
        lookup,
        f'INDIRECT("Forecast!{ahead[3]}")',
        "A3",
        extend=True,
    )
    findings, done = audit_findings(life.path), xd.update(life.path)
    past, revised = BEFORE.forecast().mean[0], AFTER.forecast().mean
    whole_year = past + revised[:3].sum()
    assert life.budget() == pytest.approx([past, 2 * revised[0], whole_year, revised[1], revised[2], whole_year])
    assert codes(done) == ["references-frozen", "references-followed"]
    assert done.warnings[0].where == "Budget!A1"
    assert [sheet.sheet_state for sheet in life.kept().values()] == ["hidden"]
    assert audit_findings(life.path) <= findings
    with life as book:
        book["Data"]["C5"] = 16
    xd.update(life.path)
    later = xd.fit([*VALUES, 15, 16], 4).forecast().mean
    assert life.budget()[:3] == pytest.approx([past, 2 * revised[0], past + revised[0] + later[:2].sum()])


def test_a_factor_is_not_a_term_nor_a_bound_that_of_another_level(life, ahead):
    coefficient, lower = (
        life.find("Coefficients", BEFORE.coefficients[0]),
        life.find("Forecast", BEFORE.forecast().lower[0]),
    )
    life.refer(f"Coefficients!{coefficient}", f"Forecast!{lower}", f"Forecast!{ahead[0]}", "INDEX(Coefficients_Data,1)")
    done = xd.convert(life.path, in_place=True, model="multiplicative", level=0.8, lang="fr")
    term = BEFORE.coefficients[0]
    assert life.budget() == pytest.approx([term, BEFORE.forecast().lower[0], done.results[0].forecast().mean[0], term])


def test_names_cover_the_current_results(life):
    life.refer(
        "SUM(Forecast_Data)", "INDEX(CVS_Data,13)", "INDEX(Coefficients_Data,2)", "INDEX(Lower95_Data,1)", extend=True
    )
    with life as book:
        book["Data"].title = "Renamed"
    assert "references-frozen" not in codes(xd.update(life.path))
    forecast = AFTER.forecast()
    assert life.budget() == pytest.approx(
        [forecast.mean.sum(), AFTER.cvs[12], AFTER.coefficients[1], forecast.lower[0]]
    )
    assert not life.kept()


def test_charts_rules_names_and_links_follow(life, ahead):
    with life as book:
        budget, chart, rule = (
            book["Budget"],
            LineChart(),
            DataValidation("decimal", f"Forecast!{ahead[1]}", operator="lessThan"),
        )
        chart.add_data(Reference(range_string=f"Forecast!{ahead[1]}:{ahead[3]}"), from_rows=True)
        budget.add_chart(chart, "D4")
        budget.add_data_validation(rule)
        rule.add("B2")
        budget.conditional_formatting.add("B3", CellIsRule("lessThan", [f"Forecast!{ahead[2]}"]))
        book.defined_names["Spring"] = DefinedName("Spring", attr_text=f"Forecast!${ahead[1][0]}${ahead[1][1:]}")
        budget["A1"], budget["A2"] = "=Spring", "link"
        budget["A2"].hyperlink = openpyxl.worksheet.hyperlink.Hyperlink("A2", location="Forecast!A1")
    xd.convert(life.path, in_place=True, lang="fr", method="moving-average")
    book, values = openpyxl.load_workbook(life.path), stored(life.path)["Prévisions"]
    budget, expected = book["Budget"], xd.fit(VALUES, 4, "moving-average").forecast().mean
    targets = [
        budget._charts[0].series[0].val.numRef.f.partition(":")[0],
        budget.data_validations.dataValidation[0].formula1,
        next(iter(budget.conditional_formatting)).rules[0].formula[0],
        book.defined_names["Spring"].attr_text,
    ]
    assert [values[target.replace("$", "").removeprefix("'Prévisions'!")] for target in targets] == pytest.approx(
        expected[[1, 1, 2, 1]]
    )
    assert budget["A2"].hyperlink.location == "'Prévisions'!A1"
    assert not life.kept()


@pytest.mark.parametrize("work", ["note", "override", "comment", "chart"])
def test_work_on_a_result_sheet_survives(life, ahead, work):
    with life as book:
        sheet = book["Forecast"]
        if work == "note":
            sheet["A60"], sheet["B60"] = "my note", f"={ahead[1]}+1"
        elif work == "override":
            sheet[ahead[1]] = 99
        elif work == "comment":
            sheet["A1"].comment = Comment("too high", "")
        else:
            sheet.add_chart(LineChart(), "A60")
    life.refer(f"Forecast!{ahead[1]}", "Forecast!B60+0", extend=True)
    assert "sheet-kept" in codes(xd.update(life.path))
    (kept,) = life.kept().values()
    revised = AFTER.forecast().mean[0]
    assert kept.sheet_state == "visible"
    assert life.budget() == pytest.approx([99 if work == "override" else revised, (revised + 1) * (work == "note")])
    assert {
        "note": kept["A60"].value == "my note",
        "override": kept[ahead[1]].value == 99,
        "comment": kept["A1"].comment,
        "chart": len(kept._charts) == 2,
    }[work]


@pytest.mark.parametrize("method", ["buys-ballot", "moving-average"])
def test_a_renamed_sheet_follows_as_long_as_its_method_is_used(life, ahead, method):
    with life as book:
        book["Forecast"].title = "Kept"
        for sheet in book:  # as a spreadsheet does by itself
            for name in (*sheet.defined_names.values(), *book.defined_names.values()):
                name.attr_text = name.attr_text.replace("'Forecast'!", "Kept!")
    life.refer(f"Kept!{ahead[0]}", f"Kept!{ahead[1]}", extend=True)
    assert "renamed-sheet" in codes(xd.convert(life.path, in_place=True, method=method))
    second = AFTER.forecast().mean[0] if method == "buys-ballot" else BEFORE.forecast().mean[1]
    assert life.budget() == pytest.approx([BEFORE.forecast().mean[0], second])


def test_each_series_keeps_its_own_sheets_and_settings(tmp_path):
    life = Life.of(tmp_path, sheets={"Costs": COSTS}, horizon=2)
    done = xd.convert(life.path, in_place=True, sheet="Costs", method="moving-average")
    assert (done.sheets[-2], codes(done)) == ("Forecast Costs", ["results-left"])
    life.refer("1", extend=True)
    done = xd.update(life.path)
    assert [
        (result.method, len(changes.new_values)) for result, changes in zip(done.results, done.changes, strict=True)
    ] == [("buys-ballot", 1), ("moving-average", 0)]
    assert [len(series["forecast"]["mean"]) for series in done.to_json()["series"]] == [2, 4]
    assert not life.kept()


def test_references_into_the_compact_layout_follow_their_series(tmp_path):
    columns = {f"S{seed}": seasonal_series(seed, 37, 12) for seed in range(8)}
    life = Life.of(tmp_path, monthly_rows({name: values[:36] for name, values in columns.items()}), model="additive")
    cell = life.find("Forecast", xd.fit(columns["S3"][:36], 12).forecast().mean[1])
    life.refer(f"Forecast!{cell}", "INDEX(Forecast_S3,1)")
    with life as book:
        book["Data"].append(monthly_rows(columns)[-1])
        book["Data"].insert_cols(2)
        for row, value in enumerate(["New", *seasonal_series(9, 37, 12)], 1):
            book["Data"].cell(row, 2, value)
    assert [changes.is_new for changes in xd.update(life.path).changes] == [True] + [False] * 8
    assert life.budget() == pytest.approx([xd.fit(columns["S3"], 12).forecast().mean[0]] * 2)


def test_a_forecast_copied_under_the_data_is_not_data(life, ahead):
    with life as book:
        book["Data"].append([2005, *(f"=Forecast!{cell}" for cell in ahead)])
    (series,) = xd.update(shutil.copy(recalculated(life.path), life.path)).series
    assert series.values.tolist() == VALUES
    assert "computed-from-results" in [notice.code for notice in series.notices]
    assert not life.kept()  # saving in LibreOffice is no edit


def test_parts_that_do_not_depend_on_results_stay_as_they_are(life, ahead):
    life.refer(f"Forecast!{ahead[1]}", extend=True)
    with life as book:
        book.create_sheet("Other", 2)["A1"] = "=Data!B2*2"
    before = zipfile.ZipFile(shutil.copy(life.path, life.path.with_name("before.xlsx")))
    xd.update(life.path)
    with before, zipfile.ZipFile(life.path) as after:
        same = [before.read(part) == after.read(part) for part in (f"xl/worksheets/sheet{n}.xml" for n in (1, 2, 3))]
    assert same == [True, False, True]
    assert stored(life.path)["Budget"]["A1"] == pytest.approx(AFTER.forecast().mean[0])


def test_references_to_format_1_follow_by_their_labels(tmp_path):
    life = Life(shutil.copy(ROOT / "tests/report/format-1.xlsx", tmp_path / "old.xlsx"))
    values = [24, 25, 29, 24, 24, 27, 30, 26, 27, 29, 32, 29]
    old, new = xd.fit(values, 4), xd.fit([*values, 30], 4)
    wanted = [
        ("Prévisions", old.forecast().mean[0]),
        ("Prévisions", old.forecast().mean[1]),
        ("CVS", old.cvs[5]),
        ("Coefficients", old.coefficients[2]),
    ]
    life.refer(*(f"{sheet}!{life.find(sheet, value)}" for sheet, value in wanted))
    with pytest.raises(xd.FileError, match="do not record their settings"):
        xd.update(life.path)
    with life as book:
        year = book["Ventes"].cell(book["Ventes"].max_row, 1).value
        book["Ventes"].append([year + 1 if isinstance(year, int) else "N+1", 30])
    xd.convert(life.path, in_place=True, lang="en")
    assert life.budget() == pytest.approx(
        [old.forecast().mean[0], new.forecast().mean[0], new.cvs[5], new.coefficients[2]]
    )
    with life as book:
        book["Ventes"].cell(book["Ventes"].max_row - 1, 3).value = 90
    assert life.budget()[0] == pytest.approx(old.forecast().mean[0])


def test_update_says_what_changed(life, capsys):
    life.refer("1", extend=True)
    with life as book:
        book["Data"]["B2"] = 5
    assert main(["update", str(life.path.parent), "--json"]) == 0
    out, said = capsys.readouterr()
    (changes,) = (series["changes"] for series in json.loads(out)["series"])
    after = xd.fit([5, *VALUES[1:], 15], 4)
    assert changes["new_values"] == [{"label": "Q1 2005", "before": None, "after": 15}]
    assert changes["corrected"]
    assert [row["before"] for row in changes["coefficients"]] == pytest.approx(BEFORE.coefficients)
    assert [row["after"] for row in changes["forecast"]] == pytest.approx([None, *after.forecast().mean])
    assert f"Q2 2005 {BEFORE.forecast().mean[1]:.6g} → {after.forecast().mean[0]:.6g}" in said
    assert main(["update", str(life.path)]) == 0
    assert "Nothing has changed" in capsys.readouterr().err
    assert main(["update", str(life.path.with_name("in.xlsx"))]) == 1
    assert "no results to update" in capsys.readouterr().err


def test_a_recorded_range_grows_only_if_it_ended_with_its_table(tmp_path):
    for cells, count in (("A1:E4", 13), ("A1:E3", 8)):
        life = Life.of(tmp_path, range=cells, force=True)
        life.refer("1", extend=True)
        assert np.size(xd.update(life.path).series[0].values) == count


@pytest.mark.parametrize("kind", ["ods", "xls"])
def test_results_saved_in_another_format_are_not_data(life, kind):
    folder = life.path.parent
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [require_program("soffice"), profile, "--headless", "--convert-to", kind, "--outdir", folder, life.path]
    subprocess.run(command, check=True, capture_output=True, timeout=200)
    assert [series.values.tolist() for series in xd.read(life.path.with_suffix(f".{kind}"))] == [VALUES]


def test_a_link_to_a_missing_part_never_leads_to_one_of_ours(tmp_path):
    source = write_book(tmp_path / "in.xlsx")
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/drawing"
    with zipfile.ZipFile(source, "a") as package:
        package.writestr(
            "xl/worksheets/_rels/sheet1.xml.rels",
            '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
            f'<Relationship Id="rId1" Type="{kind}" Target="../drawings/drawing1.xml"/></Relationships>',
        )
    output = xd.convert(source).output
    for _ in range(2):
        with zipfile.ZipFile(output) as package:
            assert "xl/drawings/drawing1.xml" not in package.namelist()
        xd.update(output)


def test_an_old_macro_module_is_no_damage(tmp_path):
    entry = (
        b'<sheet xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships" '
        b'name="Module1" sheetId="9" state="veryHidden" r:id=""/>'
    )
    source = rewrite(
        write_book(tmp_path / "a.xlsx"),
        tmp_path / "in.xlsx",
        lambda _, part: part.replace(b"<sheets>", b"<sheets>" + entry),
    )
    output = xd.convert(source).output
    assert xd.update(output).series[0].values.tolist() == VALUES
    assert Package(output).sheets()[0].name == "Module1"


def test_a_name_comes_back_with_its_model(life):
    life.refer(f"INDEX(Coefficients_{stem(life)},1)", extend=True)
    xd.convert(life.path, in_place=True, model="multiplicative")
    assert life.budget() == pytest.approx([AFTER.coefficients[0]], abs=1)
    xd.convert(life.path, in_place=True, model="additive")
    assert life.budget() == pytest.approx([AFTER.coefficients[0]])


def stem(life):
    return next(name[4:] for name in openpyxl.load_workbook(life.path).defined_names if name.startswith("CVS_"))


def test_a_name_keeps_its_shape_when_the_forecasts_straddle_two_years(life):
    life.refer(f"ROWS(Forecast_{stem(life)})")
    assert life.budget() == [4]
    life.refer(extend=True)
    assert "name-turned" not in codes(xd.update(life.path))
    assert life.budget() == [4]


def test_a_forecast_at_a_given_x_follows_new_rows_but_not_another_x(tmp_path):
    rows = [["X", "Y"], [10, 25], [14, 31], [11, 27], [19, 44], [16, 33], [23, 50]]
    life = Life.of(tmp_path, rows, series="Y", on="X", at=150)
    predicted = lambda rows: np.polyval(np.polyfit(*np.transpose(rows[1:]), 1), 150)  # noqa: E731
    life.refer(f"Forecast!{life.find('Forecast', 150)}", f"Forecast!{life.find('Forecast', predicted(rows))}")
    with life as book:
        book["Data"].append([30, 70])
    xd.update(life.path)
    assert life.budget() == pytest.approx([150, predicted([*rows, [30, 70]])])
    xd.convert(life.path, in_place=True, series="Y", on="X", at=200)
    assert life.budget() == pytest.approx([150, predicted([*rows, [30, 70]])])


def test_a_whole_column_that_loses_a_date_is_told_to_use_names(tmp_path):
    life = Life.of(tmp_path, monthly_rows({"Sales": seasonal_series(1, 36, 12)}))
    life.refer("SUM(Forecast!B:B)")
    with life as book:
        book["Data"].delete_rows(book["Data"].max_row)
    assert "will not take in new dates" in " ".join(xd.update(life.path).warnings)


def test_update_finds_a_named_series_under_its_new_heading(tmp_path):
    rows = [
        ["Quarter", "Sales", "Costs"],
        *([f"{2002 + t // 4}-Q{t % 4 + 1}", x, 50 + t] for t, x in enumerate(VALUES)),
    ]
    life = Life.of(tmp_path, rows, series="Sales")
    with life as book:
        book["Data"]["B1"] = "Net sales"
    assert [series.name for series in xd.update(life.path).series] == ["Net sales"]


def test_formulas_with_no_stored_result_leave_the_json_clean(life, capfd):
    life.refer("Forecast!B5", extend=True)
    bare = rewrite(life.path, life.path.with_name("bare.xlsx"), lambda _, xml: re.sub(rb"<v ?/>|<v></v>", b"", xml))
    assert main(["update", str(bare), "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["series"]


def test_the_landing_follows_a_new_quarter_a_new_method_and_a_second_series(life):
    life.refer(f"Summary!{life.find('Summary', BEFORE.forecast().mean.sum())}", extend=True)
    with life as book:
        row = next(cells[0].row for cells in book["Summary"] if cells[0].value == "Landing 2005")
        book["Budget"]["A2"] = f"=Summary!B{row}"
        for cells in COSTS:
            (book["Costs"] if "Costs" in book else book.create_sheet("Costs", 0)).append(cells)
    xd.convert(life.path, in_place=True, method="moving-average", model="additive")
    landing = 15 + xd.fit([*VALUES, 15], 4, "moving-average").forecast(3).mean.sum()
    assert life.budget() == pytest.approx([BEFORE.forecast().mean.sum(), landing])
    with life as book:
        book["Data"].cell(book["Data"].max_row, 3, 17)
    xd.update(life.path)
    assert life.budget()[1] == pytest.approx(32 + xd.fit([*VALUES, 15, 17], 4, "moving-average").forecast(2).mean.sum())


def test_totals_follow_new_months_but_not_another_rule_or_group(tmp_path):
    days = [date(2021 + n // 12, n % 12 + 1, day) for n in range(25) for day in (3, 3, 9, 20, 27)]
    rows = [[day, "NS"[n % 2], "NS"[n % 3 > 0], 10.0 + n % 7] for n, day in enumerate(days)]
    life = Life.of(tmp_path, [["Date", "From", "To", "Amount"], *rows[:-5]], group="From", series="Amount")
    life.refer('SUMIFS(Totals!D:D,Totals!A:A,">0")', "Totals!C5")
    with life as book:
        for row in rows[-5:]:
            book["Data"].append(row)
    xd.update(life.path)
    wanted = [sum(row[3] for row in rows if row[1] == "N"), sum(row[3] for row in rows[:5])]
    assert life.budget() == pytest.approx(wanted)
    xd.convert(life.path, in_place=True, group="To")
    assert life.budget() == pytest.approx(wanted)
    xd.convert(life.path, in_place=True, duplicates="mean", by="month")
    assert life.budget() == pytest.approx(wanted)


def test_whole_columns_of_dates_and_of_values_take_in_a_new_month_together(tmp_path):
    values = seasonal_series(1, 37, 12)
    rows = monthly_rows({"Sales": values})
    life = Life.of(tmp_path, rows[:-1])
    life.refer('SUMIFS(CVS!B:B,CVS!A:A,">0")', "VLOOKUP(DATE(2018,1,1),CVS!A:B,2,FALSE)")
    with life as book:
        book["Data"].append(rows[-1])
    xd.update(life.path)
    assert (life.budget(), life.kept()) == (pytest.approx([values.sum(), values[-1]]), {})

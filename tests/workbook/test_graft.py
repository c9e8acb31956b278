"""Nothing of the user's package is lost, whatever wrote it."""

import io
import re
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter

import xl_deseason as xd
from tests.books import RESULT_SHEETS, SMALL, monthly_rows, seasonal_series, stored, write_book
from tests.tools import audit_findings, recalculated, rewrite
from xl_deseason.workbook.graft import add_sheets, free_title
from xl_deseason.workbook.package import Package
from xl_deseason.workbook.sheet import Sheet

INDEX_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def changed_parts(before, after):
    kept = parts(after)
    return {name for name, content in parts(before).items() if kept.get(name) != content}


def rich_book(path, macros=None):
    with xlsxwriter.Workbook(path) as book:
        sheet, other = book.add_worksheet("Data"), book.add_worksheet("Other")
        for number, row in enumerate(SMALL):
            sheet.write_row(number, 0, row, book.add_format({"num_format": '0" k"'}))
        sheet.add_sparkline("G2", {"range": "B2:E2"})
        sheet.conditional_format(
            "B2:E4", {"type": "cell", "criteria": ">", "value": 9, "format": book.add_format({"num_format": "0.000"})}
        )
        sheet.write_comment("A1", "a note")
        other.write_formula("A1", "=SUM(Data!B2:E2)", None, 45)
        other.insert_textbox("C3", "a shape")
        other.print_area("A1:H9")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Data!$B$2:$E$2"})
        other.insert_chart("C12", chart)
        book.define_name("Sales", "=Data!$B$2:$E$4")
        if macros:
            book.add_vba_project(macros)
    return path


@pytest.mark.filterwarnings("ignore:Sparkline")
def test_only_the_index_parts_change(tmp_path):
    source = rich_book(tmp_path / "a.xlsx")
    output = xd.convert(source).output
    assert changed_parts(source, output) <= INDEX_PARTS
    assert audit_findings(output) <= audit_findings(source)
    book = openpyxl.load_workbook(output)
    assert book["Data"]["B2"].number_format == '0" k"'
    assert book.defined_names["Sales"].value == "Data!$B$2:$E$4"
    again = xd.convert(output, tmp_path / "again.xlsx", lang="fr").output
    assert changed_parts(source, again) <= INDEX_PARTS
    assert audit_findings(again) <= audit_findings(source)


def test_a_package_zipped_as_a_stream(tmp_path):
    class Pipe(io.BytesIO):
        def seek(self, *_):
            raise OSError

    pipe, source = Pipe(), tmp_path / "a.xlsx"
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {"xl/": b"", **parts(write_book(source))}.items():
            archive.writestr(name, content)
    source.write_bytes(pipe.getvalue())
    assert changed_parts(source, xd.convert(source).output) <= INDEX_PARTS


def test_macros_keep_their_extension(tmp_path):
    (tmp_path / "vba.bin").write_bytes(b"opaque macro project")
    source = rich_book(tmp_path / "a.xlsm", tmp_path / "vba.bin")
    output = xd.convert(source).output
    assert output.name == "a.cvs.xlsm"
    assert changed_parts(source, output) <= INDEX_PARTS
    with pytest.raises(xd.FileError, match=r"must end in \.xlsm"):
        xd.convert(source, tmp_path / "b.xlsx")


def test_names_of_a_sheet_added_after_ours_follow_it(tmp_path):
    output = xd.convert(write_book(tmp_path / "a.xlsx")).output
    package = Package(output)
    add_sheets(package, [Sheet("Later", print_areas=[(0, 0, 3, 3)])])
    next(package.edit(package.workbook_part).iter("{*}workbookView")).set("activeTab", "6")
    package.save(output)
    book = openpyxl.load_workbook(xd.convert(output, in_place=True).output)
    assert book.sheetnames == ["Data", "Later", *RESULT_SHEETS]
    assert (book.active.title, book["Later"].print_area) == ("Later", "'Later'!$A$1:$D$4")


def strict(_, part):
    old, new = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    for name in (b"spreadsheetml/2006/main", b"officeDocument/2006/relationships", b"drawingml/2006/main"):
        part = part.replace(old + name, new + name.replace(b"2006/", b""))
    return part


def prefixed(name, part):
    if name not in ("xl/workbook.xml", "xl/styles.xml"):
        return part
    return re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", part).replace(b'xmlns="', b'xmlns:x="')


def unstyled(name, part):
    bare = b'<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"/>'
    return bare if name == "xl/styles.xml" else part


@pytest.mark.parametrize("dialect", [strict, prefixed, unstyled])
def test_other_writers_dialects(tmp_path, dialect):
    source = rewrite(write_book(tmp_path / "a.xlsx"), tmp_path / "b.xlsx", dialect)
    output = xd.convert(source).output
    assert stored(recalculated(output))["CVS"]["B5"] == pytest.approx(4 + 7.244792)
    if dialect is strict:
        assert not any(
            re.search(rb"openxmlformats.org/(spreadsheetml|drawingml)", part) for part in parts(output).values()
        )


def test_dates_follow_a_1904_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in monthly_rows({"Sales": seasonal_series(1, 30, 12)}):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    found = stored(xd.convert(tmp_path / "a.xlsx").output)
    assert (found["CVS"]["A5"].date(), found["Forecast"]["A5"].date()) == (date(2015, 1, 1), date(2017, 7, 1))


def test_free_titles():
    assert free_title("a/b:c?", []) == "a b c"
    assert free_title("x" * 40, ["X" * 31]) == "x" * 27 + " (2)"
    assert free_title("'quoted'", []) == "quoted"

import struct
import zipfile
from datetime import date

import msoffcrypto
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P
from openpyxl import load_workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.defined_name import DefinedName

from tests.reading.samples import FRENCH, MONTHLY, OTHER
from tests.reading.sheets import assert_read, columns, find_in, months, only, save_xlsx, shifted, years_down
from tests.tools import rewrite
from xl_deseason.core.errors import FileError
from xl_deseason.reading import read_book
from xl_deseason.reading.formats import spreadsheets
from xl_deseason.workbook.marker import MARKER, marker_formula

GRID = shifted(years_down(MONTHLY, FRENCH), 2, 1)


def filled(rows):
    return [(r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None]


def save_strict(path, rows):
    def strict(_, xml):
        xml = xml.replace(
            b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"
        )
        return xml.replace(
            b"schemas.openxmlformats.org/officeDocument/2006/relationships",
            b"purl.oclc.org/ooxml/officeDocument/relationships",
        )

    return rewrite(save_xlsx(path, rows), path, strict)


def save_xlsm(path, rows):
    macros = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
    plain = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    return rewrite(save_xlsx(path, rows), path, lambda _, xml: xml.replace(plain, macros))


def save_xls(path, rows):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Feuil1")
    for row, column, cell in filled(rows):
        sheet.write(row, column, cell)
    workbook.save(str(path))
    return path


def save_ods(path, rows, last=()):
    table = Table(name="Feuil1")
    for cells in rows:
        table.addElement(row := TableRow())
        for cell in cells or [None]:
            if isinstance(cell, str):
                row.addElement(TableCell(formula=cell) if cell.startswith("of:") else TableCell(valuetype="string"))
                if not cell.startswith("of:"):
                    row.lastChild.addElement(P(text=cell))
            else:
                row.addElement(TableCell() if cell is None else TableCell(valuetype="float", value=cell))
    for repeats, cells in last:
        table.addElement(row := TableRow(numberrowsrepeated=repeats))
        for cell in cells:
            row.addElement(cell)
    document = OpenDocumentSpreadsheet()
    document.spreadsheet.addElement(table)
    document.save(str(path))
    return path


def record(kind, content=b""):
    def varint(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128, number >> 7])

    return varint(kind) + varint(len(content)) + content


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def save_xlsb(path, rows, stray=()):
    cells = filled(rows) + list(stray)
    dimensions = struct.pack("<4I", 0, max(cell[0] for cell in cells), 0, max(cell[1] for cell in cells))
    sheet = record(129) + record(148, dimensions) + record(145)
    for row, column, cell in cells:
        value = (
            record(6, struct.pack("<II", column, 0) + wide(cell))
            if isinstance(cell, str)
            else record(5, struct.pack("<IId", column, 0, cell))
        )
        sheet += record(0, struct.pack("<I", row) + bytes(13)) + value
    book = (
        record(131)
        + record(143)
        + record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("Feuil1"))
        + record(144)
        + record(132)
    )
    relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        '<Relationship Id="rId1" Type="{}/{}" Target="{}"/></Relationships>'
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", link.format(relations, "officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/_rels/workbook.bin.rels", link.format(relations, "worksheet", "worksheets/sheet1.bin"))
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return path


def save_html(path, rows):
    body = "".join(
        "<tr>" + "".join(f"<td>{'' if cell is None else cell}</td>" for cell in row) + "</tr>" for row in rows
    )
    path.write_text(f"<html><body><TABLE>{body}</TABLE></body></html>", encoding="utf-8")
    return path


def save_xml(path, rows):
    body = "".join(
        f'<Row ss:Index="{r + 1}"><Cell ss:Index="{c + 1}"><Data '
        f'ss:Type="{"String" if isinstance(cell, str) else "Number"}">{cell}</Data></Cell></Row>'
        for r, c, cell in filled(rows)
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    xml = (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="Feuil1"><Table>{body}</Table></Worksheet></Workbook>'
    )
    path.write_text(xml, encoding="utf-8")
    return path


PACKAGES = [save_xlsx, save_xlsm, save_strict]
BINARY = [*PACKAGES, save_xls, save_ods, save_xlsb]


@pytest.mark.parametrize("save", [*BINARY, save_html, save_xml])
def test_each_format_is_told_by_its_content(save, tmp_path):
    path = save(tmp_path / "Feuil1.csv", GRID)
    assert read_book(path).is_ooxml == (save in PACKAGES)
    series = only(find_in(path))
    assert_read(series, MONTHLY, 12)
    assert (series.source.where(), series.source.file) == ("Feuil1!B3:N6", str(path))


@pytest.mark.parametrize("save", BINARY)
def test_a_truncated_file_gets_a_plain_message(save, tmp_path):
    path = save(tmp_path / "cut.xlsx", GRID)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 3])
    with pytest.raises(FileError, match="damaged") as raised:
        read_book(path)
    assert raised.value.file == str(path)


def test_a_password(tmp_path):
    locked = tmp_path / "locked.xlsx"
    with save_xlsx(tmp_path / "open.xlsx", GRID).open("rb") as plain, locked.open("wb") as target:
        msoffcrypto.OfficeFile(plain).encrypt("secret", target)
    with pytest.raises(FileError, match="password"):
        read_book(locked)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"%PDF-1.7\n1 0 obj", "neither"),
        (bytes(range(256)) * 9, "neither"),
        (b"PK\x05\x06" + bytes(18), "not a workbook"),
        (None, "Cannot read"),
    ],
)
def test_what_is_no_table(content, message, tmp_path):
    if content is not None:
        (tmp_path / "a.xlsx").write_bytes(content)
    with pytest.raises(FileError, match=message):
        read_book(tmp_path / "a.xlsx")


def test_a_package_too_large_once_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheets, "MAX_BYTES", 10_000)
    with pytest.raises(FileError, match="once unpacked"):
        read_book(save_xlsx(tmp_path / "a.xlsx", GRID))


def edited(path, rows, change):
    workbook = load_workbook(save_xlsx(path, rows))
    change(workbook)
    workbook.save(path)
    return path


def test_1904_dates(tmp_path):
    path = edited(
        tmp_path / "mac.xlsx", columns(months(), MONTHLY), lambda book: setattr(book, "epoch", CALENDAR_MAC_1904)
    )
    assert_read(only(find_in(path)), MONTHLY, 12)


@pytest.mark.parametrize("stray", ["XFD1048576", "XFD1", "A1048576", "XFD3000", "Z900000"])
def test_a_stray_cell_far_away(stray, tmp_path):
    def add(book):
        book.active[stray] = "oops"

    path = edited(tmp_path / "far.xlsx", columns(months(), MONTHLY), add)
    assert_read(only(find_in(path)), MONTHLY, 12)
    cell = load_workbook(path).active[stray]
    assert read_book(path).grids[0].cell(cell.row - 1, cell.column - 1) == "oops"


def test_a_stray_cell_in_other_formats_is_refused_before_memory_runs_out(tmp_path):
    far = [TableCell(numbercolumnsrepeated=16_383), TableCell(valuetype="float", value=1)]
    ods = save_ods(tmp_path / "a.ods", GRID, [(5000, [TableCell()]), (1, far)])
    for path in (ods, save_xlsb(tmp_path / "a.xlsb", GRID, [(1_048_575, 16_383, 1.0)])):
        with pytest.raises(FileError, match="stray cells"):
            read_book(path)


def test_a_sheet_formatted_to_its_last_row(tmp_path):
    idle = "".join(
        f'<row r="{row}"><c r="B{row}" s="0"/><c r="XFD{row}" s="0"/></row>' for row in range(1_000_000, 1_048_577)
    )
    path = save_xlsx(tmp_path / "a.xlsx", GRID)
    rewrite(path, path, lambda _, xml: xml.replace(b"</sheetData>", idle.encode() + b"</sheetData>"))
    ods = save_ods(tmp_path / "a.ods", GRID, [(1_048_570, [TableCell(numbercolumnsrepeated=16_384)])])
    for formatted in (path, ods):
        assert_read(only(find_in(formatted)), MONTHLY, 12)
        assert len(read_book(formatted).grids[0].rows) == 6


@pytest.mark.parametrize("formulas", [[5], [35], range(36)])
def test_formulas_with_no_stored_value_are_reported(formulas, tmp_path):
    rows = years_down(["=1+1" if at in formulas else value for at, value in enumerate(MONTHLY)], FRENCH)
    with xlsxwriter.Workbook(tmp_path / "zeros.xlsx") as workbook:
        sheet = workbook.add_worksheet("Feuil1")
        for row, column, cell in filled(rows):
            sheet.write(row, column, cell)
    ods = save_ods(tmp_path / "a.ods", [[f"of:{cell}" if cell == "=1+1" else cell for cell in row] for row in rows])
    for path in (save_xlsx(tmp_path / "a.xlsx", rows), tmp_path / "zeros.xlsx", ods):
        found = find_in(path)
        assert (found.series, len(found.errors)) == ([], 1)
        assert "no stored value" in found.errors[0].message
        assert found.errors[0].where == {5: "Feuil1!G2", 35: "Feuil1!M4", 0: "Feuil1!B2"}[formulas[0]]


def test_uncalculated_margins_and_workings_do_no_harm(tmp_path):
    grid = [[*row, "=SUM(B2:M2)" if at else "Total"] for at, row in enumerate(years_down(MONTHLY, FRENCH))]
    long = columns(
        months(),
        ["=B1+1"] * 36,
        MONTHLY,
        ["=C2/2"] * 36,
        ["=C2*2"] * 36,
        header=["Date", "t", "Ventes", "MM12", "Calcul"],
    )
    for rows in ([*grid, ["Moyenne", *["=AVERAGE(B2:B4)"] * 12]], long):
        assert_read(only(find_in(save_xlsx(tmp_path / "a.xlsx", rows))), MONTHLY, 12)


def test_uncalculated_labels_are_reported(tmp_path):
    for rows in (
        years_down(MONTHLY, FRENCH, [2019, "=A2+1", "=A3+1"]),
        columns([date(2019, 1, 1), *["=EDATE(A1,1)"] * 35], MONTHLY),
    ):
        found = find_in(save_xlsx(tmp_path / "a.xlsx", rows))
        assert not any(series.start_year for series in found.series)
        assert "no stored value" in found.errors[0].message


def test_stored_values_are_read_and_errors_are_named(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet("Feuil1")
        for row, (day, value) in enumerate(columns(months(), MONTHLY)):
            sheet.write(row, 0, f"{day:%Y-%m}")
            sheet.write_formula(row, 1, "=1+1", value="#N/A" if row == 3 else value)
            sheet.write_formula(row, 2, "=1+1", value="#DIV/0!" if row == 35 else OTHER[row])
    found = find_in(tmp_path / "a.xlsx")
    assert_read(found.series[0], [*MONTHLY[:3], None, *MONTHLY[4:]], 12)
    assert (found.errors[0].where, found.errors[0].message[:9]) == ("Feuil1!C36", '"#DIV/0!"')


def test_our_own_sheets_and_hidden_ones_are_not_data(tmp_path):
    def mark(book):
        book["CVS"].defined_names[MARKER] = DefinedName(MARKER, attr_text=marker_formula("CVS"))
        book["Old"].sheet_state = "hidden"

    other = years_down(OTHER, FRENCH)
    path = edited(tmp_path / "a.xlsx", {"L'été 2020": GRID, "CVS": other, "Old": other}, mark)
    assert [grid.name for grid in read_book(path).grids] == ["L'été 2020", "Old"]
    assert_read(only(find_in(path)), MONTHLY, 12)
    assert_read(only(find_in(path, sheet="Old")), OTHER, 12)


def test_merged_cells_of_a_web_page(tmp_path):
    rows = "".join(
        "<tr>"
        + (f'<th rowspan="12">{2019 + at // 12}</th>' * (at % 12 == 0))
        + f"<td>{FRENCH[at % 12]}</td><td>{value}<sup>1</sup></td></tr>"
        for at, value in enumerate(MONTHLY)
    )
    (tmp_path / "a.xls").write_text(
        f'<table><tr><th colspan="2">Période</th><th>Ventes</th></tr>{rows}</table>', encoding="cp1252"
    )
    assert_read(series := only(find_in(tmp_path / "a.xls")), MONTHLY, 12)
    assert series.name == "Ventes"

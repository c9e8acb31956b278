import csv
import io

import pytest
from babel import Locale

from tests.reading.samples import ENGLISH, FRENCH, MONTHLY, QUARTERLY
from tests.reading.sheets import assert_read, columns, find_in, months, only, years_down
from xl_deseason.core.errors import FileError
from xl_deseason.reading import read_book

LONG = columns([f"{day:%Y-%m}" for day in months()], MONTHLY, header=["Période", "Ventes"])


def as_text(rows, separator=",", decimal=".", end="\n", quoting=csv.QUOTE_MINIMAL):
    stream = io.StringIO()
    cells = [[str(cell).replace(".", decimal) if isinstance(cell, float) else cell for cell in row] for row in rows]
    csv.writer(stream, delimiter=separator, lineterminator=end, quoting=quoting).writerows(cells)
    return stream.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **options):
        (tmp_path / "data.txt").write_bytes(text.encode(saved_as))
        return only(find_in(tmp_path / "data.txt", **options))

    return read


@pytest.mark.parametrize("rows", [LONG, LONG[1:], years_down(MONTHLY, FRENCH)], ids=["long", "no header", "grid"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " "])
@pytest.mark.parametrize("decimal", [".", ","])
def test_separators_and_decimal_marks(read, rows, separator, decimal):
    for end, quoting in (("\n", csv.QUOTE_MINIMAL), ("\r\n", csv.QUOTE_ALL), ("\r", csv.QUOTE_MINIMAL)):
        text = as_text(rows, separator, decimal, end, quoting)
        assert_read(read(text), MONTHLY, 12)
        assert_read(read(f"Ventes, en euros; 2019 à 2021{end}{end}{text}{end}Source : INSEE, 2022{end}"), MONTHLY, 12)


@pytest.mark.parametrize(
    ("encoding", "locale"),
    [
        *(
            (encoding, "fr")
            for encoding in [
                "utf-8",
                "utf-8-sig",
                "utf-16",
                "utf-16-le",
                "utf-16-be",
                "utf-32",
                "cp1252",
                "mac_roman",
                "cp850",
            ]
        ),
        ("cp1256", "ar_DZ"),
        ("cp1251", "ru"),
        ("cp1250", "cs"),
        ("cp1252", "de"),
        ("cp1253", "el"),
        ("koi8-r", "ru"),
        ("cp1254", "tr"),
        ("shift_jis", "ja"),
        ("gbk", "zh"),
    ],
)
def test_encodings(read, encoding, locale):
    names = tuple(Locale.parse(locale).months["stand-alone"]["wide"].values())
    series = read(as_text(years_down(MONTHLY, names, corner=""), ";"), encoding)
    assert_read(series, MONTHLY, 12)
    assert series.season_labels == names


def test_an_encoding_can_be_given(read):
    text = as_text(columns(months(), MONTHLY, header=["Date", "Þ"]))
    assert read(text, "cp861", encoding="cp861").name == "Þ"
    with pytest.raises(FileError, match="another encoding"):
        read(text, "cp861", encoding="utf-8")


def test_what_a_spreadsheet_does_to_a_text_file(read):
    text = as_text(years_down(MONTHLY, FRENCH), ";", ",")
    assert read(text.encode().decode("cp1252")).season_labels == tuple(FRENCH)
    assert_read(read(f"sep=;\n{text}"), MONTHLY, 12)
    assert_read(read("".join(f'"{line}"\n' for line in text.splitlines())), MONTHLY, 12)
    assert_read(read(f'Écran 15" et plus\n"Ventes\n{text}'), MONTHLY, 12)


@pytest.mark.parametrize("header", ["Ventes\n", ""])
def test_one_column_of_decimal_commas(read, header):
    assert_read(read(header + as_text(columns(MONTHLY), ";", ",")), MONTHLY, 12, None)
    assert_read(
        read(header + "".join(f"1 {value}\n".replace(".", ",") for value in MONTHLY)),
        [1000 + v for v in MONTHLY],
        12,
        None,
    )


def test_two_columns_of_whole_numbers(read):
    values = [round(value) for value in QUARTERLY]
    assert_read(read(as_text(columns(range(2008, 2020), values))), values, 1, 2008)
    assert_read(read(as_text(columns(range(1, 13), values, header=["t", "y"]))), values, 4, None)
    assert_read(read(as_text(years_down(values, [1, 2, 3, 4])[1:])), values, 4)
    assert_read(read(as_text([values[:4], values[4:8], values[8:]], " ")), values, 4, None)


@pytest.mark.parametrize("rows", [LONG, years_down(MONTHLY, FRENCH)])
def test_commas_that_are_both_separator_and_decimal_mark_are_refused(read, rows):
    with pytest.raises(FileError, match=r"Line 2 .* semicolons"):
        read(as_text(rows).replace(".", ","))


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_a_header_without_its_corner(read, separator):
    rows = years_down(MONTHLY, ENGLISH)
    assert_read(read(as_text([rows[0][1:], *rows[1:]], separator)), MONTHLY, 12)


def aligned(rows, width=8):
    return "".join("".join(f"{'' if cell is None else cell:>{width}}" for cell in row).rstrip() + "\n" for row in rows)


def test_fixed_width_keeps_each_value_under_its_heading(read):
    values = [None, None, *MONTHLY[2:20], None, *MONTHLY[21:32], *[None] * 4]
    rows = [[*row, "ann" if at == 0 else 99.5] for at, row in enumerate(years_down(values, ENGLISH, corner="year"))]
    series = read("Mean temperature, starting in 2019\nLast updated 01-Sep-2021 11:40\n" + aligned(rows))
    assert_read(series, values[2:32], 12, 2019, 3)


def test_fixed_width_variants(read):
    values = [None, None, *MONTHLY[2:]]
    assert_read(read(aligned(years_down(values, ENGLISH, corner=""))), MONTHLY[2:], 12, 2019, 3)  # as R prints
    labels = [f"{ENGLISH[day.month - 1]} {day.year}" for day in months()]
    spaced = [f"1 {value}".replace(".", ",") for value in MONTHLY]
    series = read(aligned(columns(labels, spaced, header=["Month", "Net sales"]), 12))
    assert_read(series, [1000 + value for value in MONTHLY], 12)
    assert series.name == "Net sales"
    touching = aligned(years_down([*MONTHLY[:33], *[-999.9] * 3], ENGLISH)[1:], 6)
    assert_read(read(f" 2019 2021\n{touching}  -999.9\n Nino 3.4 index\n"), MONTHLY[:33], 12)
    ruled = aligned(years_down(MONTHLY, ENGLISH)).replace("\n", "\n" + "-" * 104 + "\n", 1)
    assert_read(read(ruled), MONTHLY, 12)


def test_the_sheet_is_named_after_the_file(tmp_path):
    path = tmp_path / "'ventes [2019] du rayon fruits et légumes.csv"
    path.write_text(as_text(LONG), encoding="utf-8")
    assert read_book(path).grids[0].name == "ventes _2019_ du rayon fruits "

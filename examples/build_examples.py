"""Write the example workbooks. Run from anywhere: python examples/build_examples.py"""

from __future__ import annotations

import csv
import math
import re
from datetime import date
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill

HERE = Path(__file__).parent
COURSE = HERE.parent / "tests" / "data"


def course_rows(name: str) -> list[list[object]]:
    def typed(cell: str) -> object:
        digits = re.sub(r"\s", "", cell)
        return float(digits) if re.fullmatch(r"[\d.]+", digits) else cell

    with (COURSE / f"{name}.csv").open(encoding="utf-8") as stream:
        return [[typed(cell) for cell in row] for row in csv.reader(stream)]


def write(name: str, sheet_name: str, title: str, rows: list[list[object]]) -> None:
    book = Workbook()
    sheet = book.active
    sheet.title = sheet_name
    sheet["A1"], sheet["A1"].font = title, Font(name="Calibri", bold=True, size=13)
    for row_number, row in enumerate(rows, 3):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(row_number, column, value)
            if isinstance(value, date):
                cell.number_format = "mmm yyyy"
            if row_number == 3:
                cell.font, cell.alignment = Font(name="Calibri", bold=True), Alignment(horizontal="right")
                cell.fill = PatternFill("solid", fgColor="DDDDDD")
                sheet.column_dimensions[cell.column_letter].width = max(9, len(str(value)) + 3)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    book.save(HERE / f"{name}.xlsx")


def simulated_sales() -> list[list[object]]:
    random = np.random.default_rng(1)
    advertising = random.integers(10, 60, 66)
    rows: list[list[object]] = [["Month", "Sales", "Advertising"]]
    for t, spent in enumerate(advertising.tolist()):
        sales = 500 + 2 * t + 60 * math.sin(2 * math.pi * t / 12) + 3 * spent + random.normal(0, 10)
        rows.append([date(2019 + t // 12, t % 12 + 1, 1), round(sales) if t < 60 else None, spent])
    return rows


def simulated_wave() -> list[list[object]]:
    t = np.arange(1, 101)
    values = 3 * t + 2 + 50 * np.sin(0.4 * t + math.pi / 6) + np.random.default_rng(2).normal(0, 5, len(t))
    return [["Signal"], *([value] for value in values.round(2).tolist())]


def simulated_adoption() -> list[list[object]]:
    noise = np.random.default_rng(3).normal(0, 6, 18)
    return [["Year", "Subscribers"], *([2006 + t, round(1000 / (1 + 25 * 0.68**t) + noise[t])] for t in range(18))]


if __name__ == "__main__":
    write("sncf", "Trafic", "Trafic voyageurs", course_rows("sncf_monthly"))
    write(
        "usgas",
        "Gas",
        "US natural gas consumption",
        [["Year", *course_rows("usgas")[0][1:]], *course_rows("usgas")[1:]],
    )
    write(
        "ventes",
        "Ventes",
        "Ventes trimestrielles",
        [["Année", "T1", "T2", "T3", "T4"], *course_rows("three_years")[1:]],
    )
    write("electricite", "Électricité", "Consommation d’électricité", course_rows("electricity"))
    write("notes", "Notes", "Notes de dix élèves", [list(row) for row in zip(*course_rows("marks"), strict=True)])
    write("advertising", "Sales", "Sales and advertising (simulated)", simulated_sales())
    write("wave", "Wave", "A trend and a wave (simulated)", simulated_wave())
    write("adoption", "Adoption", "Subscribers (simulated)", simulated_adoption())

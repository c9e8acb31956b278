"""A sheet filled from top to bottom with headings, text, tables and charts, none of which a page break splits."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from xl_deseason.core.messages import Language, say
from xl_deseason.report import look
from xl_deseason.report.names import Names, at_position, quoted
from xl_deseason.workbook.sheet import Area, Chart, Sheet, Style, Value
from xl_deseason.workbook.sheet_xml import ROW_HEIGHT

Formula = str | Callable[[int], str | None] | None  # a template for every cell of a line, or one by position
CHART_ROWS = 16
_PRINTABLE = 770, 495  # points on an A4 landscape page
_LINE_HEIGHT = 13
_FEWEST_ROWS_A_PAGE = 8  # a title is never left alone


@dataclass(frozen=True)
class Line:
    """A labelled row or column of cells. Formulas reach it by `name`."""

    label: Value
    values: Any  # a sequence or an array
    format: str | None = None  # None: as each value needs
    formula: Formula = None
    name: str = ""
    emphasis: str = ""

    def formula_at(self, position: int) -> str | None:
        if isinstance(self.formula, str):
            return at_position(self.formula, position)
        return self.formula(position) if self.formula else None


class Page:
    def __init__(
        self, sheet: Sheet, names: Names, language: Language, widths: Sequence[float], date_format: str = ""
    ) -> None:
        self.sheet, self.names, self.language = sheet, names, language
        self.row = 0
        self.last_column = len(widths) - 1
        self.date_format = date_format
        self._page_top = self._heading_row = 0
        self._next_free_column = len(widths) + 1
        sheet.widths = dict(enumerate(widths))

    def put(self, row: int, column: int, value: Any, style: Style, formula: str | None = None) -> None:
        if isinstance(value, str):
            value = say(value, self.language)
        elif isinstance(value, date):
            style = look.dated(style, self.date_format)
        elif hasattr(value, "item"):
            value = value.item()
        self.sheet.put(row, column, value, style, formula)

    def title(self, text: str) -> None:
        self.text(text, replace(look.TITLE, wrap=True))

    def heading(self, text: str, explanation: str = "") -> None:
        self.row += 1
        self._heading_row = self.row
        self.sheet.put_row(self.row, 0, [None] * (self.last_column + 1), look.HEADING)
        self.put(self.row, 0, text, look.HEADING)
        self.sheet.heights[self.row] = 20
        self.row += 1
        if explanation:
            self.text(explanation, look.NOTE)

    def text(self, text: str, style: Style = look.TEXT, key: str = "", formula: str | None = None) -> None:
        """A paragraph across the page, beside a `key` in the first column if there is one."""
        left = 1 if key else 0
        if key:
            self.put(self.row, 0, key, replace(style, bold=True))
            self.fit_height(self.row, 0, 0)
        self.put(self.row, left, text, style, formula)
        self.sheet.merges.append((self.row, left, self.row, self.last_column))
        self.fit_height(self.row, left, self.last_column)
        self.row += 1

    def figure(self, line: Line, remark: str = "") -> None:
        """One labelled number, with a word on where it comes from."""
        self._write_line(line, self.row, 0, down=False, label_style=look.LABEL)
        if remark:
            self.put(self.row, 2, " " + say(remark, self.language), look.REMARK)
        self.keep_together(self.row)
        self.row += 1

    def table(self, corner: str, headers: Sequence[Value], lines: Sequence[Line], down: bool = False) -> Area:
        """Each line is a row under `headers`; or, `down`, a column beside them. Returns the area of the values."""
        top = self.row
        self.put(top, 0, corner, look.HEADER)
        self.fit_height(top, 0, 0)
        for index, header in enumerate(headers, 1):
            row, column = (top + index, 0) if down else (top, index)
            self.put(row, column, header, look.LABEL if down else look.HEADER)
            self.fit_height(row, column, column)
        for index, line in enumerate(lines, 1):
            row, column = (top, index) if down else (top + index, 0)
            self._write_line(line, row, column, down, look.HEADER if down else look.LABEL)
        rows, columns = (len(headers), len(lines)) if down else (len(lines), len(headers))
        self.last_column = max(self.last_column, columns)
        self.row = top + rows + 1
        self.keep_together(top)
        return top + 1, 1, top + rows, columns

    def caption(self, text: Value) -> None:
        """A light heading, which stays with the table under it."""
        self._heading_row = self.row + 1
        self.put(self._heading_row, 0, text, look.CAPTION)
        self.row += 2

    def header_row(self, row: int, headers: Sequence[Value]) -> None:
        for column, header in enumerate(headers):
            self.put(row, column, header, look.HEADER)
            self.fit_height(row, column, column)

    def skip(self) -> None:
        self.row += 1

    def alert(self, condition: str, message: str) -> None:
        """A row that is blank until the formula `condition` is true."""
        formula = f'IF({condition},{quoted(say(message, self.language))},"")'
        self.put(self.row, 0, "", look.ALERT, type(condition)(formula))
        self.row += 1

    def widen_last_column(self, table: Area, columns: int) -> None:
        """Let the text in a table's last column run over several."""
        top, _, bottom, right = table
        for row in range(top - 1, bottom + 1):
            self.sheet.put_row(row, right + 1, [None] * (columns - 1), self.sheet.cells[row, right].style)
            self.sheet.merges.append((row, right, row, right + columns - 1))

    def reserve_charts(self) -> int:
        top = self.row + 1
        self.row = top + CHART_ROWS
        self.keep_together(top)
        return top

    def charts(self, charts: Sequence[Chart], slots: int = 0) -> None:
        self.place_charts(charts, self.reserve_charts(), slots=slots)

    def place_charts(self, charts: Sequence[Chart], top: int, left: int = 0, slots: int = 0) -> None:
        """Side by side, sharing the page's width from column `left` on."""
        slots = slots or len(charts)
        widths = [self.sheet.widths.get(column, 11) for column in range(left, min(self.last_column, left + 15) + 1)]
        edges = [left + _nearest_edge(widths, share / slots) for share in range(slots + 1)]
        for chart, first, stop in zip(charts, edges, edges[1:], strict=False):
            plots = [replace(plot, name=say(plot.name, self.language)) for plot in chart.plots]
            title, x_title, y_title = (say(text, self.language) for text in (chart.title, chart.x_title, chart.y_title))
            area = top, first, top + CHART_ROWS - 1, stop - 1
            self.sheet.charts.append(
                replace(chart, area=area, plots=plots, title=title, x_title=x_title, y_title=y_title)
            )
        if self.row < top + CHART_ROWS:
            self.row = top + CHART_ROWS
            self.keep_together(top)

    def aside(self, lines: Sequence[Line], top: int) -> Area:
        """Columns to the right of the page and of any earlier aside, with their headers on row `top`."""
        left = self._next_free_column = max(self._next_free_column, self.last_column + 2)
        self.sheet.widths[left - 1] = 3
        for column, line in enumerate(lines, left):
            self.sheet.widths[column] = _width_of(line, self.language, self.sheet.widths[1])
            self._write_line(line, top, column, down=True, label_style=look.HEADER)
        self._next_free_column += len(lines) + 1
        return top, left, top + max(len(line.values) for line in lines), left + len(lines) - 1

    def finish(self, *asides: Area) -> None:
        self.sheet.print_areas = [(0, 0, max(self.row - 1, 0), self.last_column), *asides]

    def keep_together(self, top: int) -> None:
        """If the page is full, start a new one at the latest heading, else at the block that begins at `top`."""
        for row in (self._heading_row, top):
            is_apart = row == self._heading_row or row > self._heading_row + 2
            if self._overflows() and row > self._page_top + _FEWEST_ROWS_A_PAGE and is_apart:
                self.sheet.page_breaks.append(row)
                self._page_top = row

    def _overflows(self, more_rows: int = 0, more_columns: int = 0) -> bool:
        """A wider page is printed smaller, so it holds more rows."""
        width = sum(
            self.sheet.widths.get(column, 11) * 5.6 + 4 for column in range(self.last_column + more_columns + 1)
        )
        heights = [self.sheet.heights.get(row, ROW_HEIGHT) for row in range(self._page_top, self.row + more_rows)]
        return sum(heights) > _PRINTABLE[1] * max(width / _PRINTABLE[0], 1) * 0.94

    def widen_for_charts(self) -> None:
        """Add a few columns if that lets a row of charts share the page."""
        self.last_column += next((extra for extra in range(5) if not self._overflows(CHART_ROWS + 3, extra)), 0)
        self.sheet.widths = dict.fromkeys(range(self.last_column + 1), 11.0) | self.sheet.widths

    def _write_line(self, line: Line, row: int, column: int, down: bool, label_style: Style) -> None:
        self.put(row, column, line.label, label_style)
        self.fit_height(row, column, column)
        values = line.values.tolist() if hasattr(line.values, "tolist") else line.values
        for position, value in enumerate(values):
            place = (row + 1 + position, column) if down else (row, column + 1 + position)
            is_label = isinstance(value, date) or (isinstance(value, str) and value)
            code = line.format or look.significant(value if isinstance(value, float) else 1e8)
            style = look.CELL_TEXT if is_label else look.number(code, line.emphasis)
            # A formula that points at a truly empty cell would read 0.
            blank = '""' if line.formula and value != value else None
            self.put(*place, value, style, line.formula_at(position) or blank)
        if line.name:
            area = (
                (row + 1, column, row + len(values), column) if down else (row, column + 1, row, column + len(values))
            )
            self.names.define(line.name, self.sheet, area)

    def fit_height(self, row: int, left: int, right: int) -> None:
        """Spreadsheets do not size merged or pre-sized rows to their text."""
        value, style, _ = self.sheet.cells[row, left]
        if not isinstance(value, str) or not style:
            return
        room = sum(self.sheet.widths.get(column, 11) for column in range(left, right + 1)) * 10 / style.size
        lines = (
            len(textwrap.wrap(value, max(int(room * (1.05 if style.bold else 1.12)), 1))) if len(value) > room else 1
        )
        height = min(math.ceil(lines * _LINE_HEIGHT * style.size / 10) + 2, 400)
        if height > self.sheet.heights.get(row, ROW_HEIGHT):
            self.sheet.heights[row] = height


def _nearest_edge(widths: Sequence[float], share: float) -> int:
    return min(range(len(widths) + 1), key=lambda count: abs(sum(widths[:count]) - share * sum(widths)))


def _width_of(line: Line, language: Language, usual: float) -> float:
    if line.format == look.COUNT and len(str(line.label)) <= 4:
        return 7
    words = say(str(line.label) if not isinstance(line.label, str) else line.label, language).split()
    texts = [str(value) for value in (*line.values[:13], *line.values[-1:]) if isinstance(value, str | date)]
    two_lines = len(" ".join(words)) / 2 + 4
    return min(max(usual, two_lines, *(len(text) + 2 for text in (*words, *texts, ""))), 30)

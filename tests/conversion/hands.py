"""What a user's hands do to a workbook in a spreadsheet, done on its XML and without the product."""

import re
import zipfile

from lxml import etree
from openpyxl.utils.cell import column_index_from_string, coordinate_to_tuple, get_column_letter
from python_calamine import CalamineWorkbook

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
LINK = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


def address(row, column):
    return f"${get_column_letter(column)}${row}"


def shown(path):
    """The stored values, by sheet and then by (row, column), counted from 1."""
    with CalamineWorkbook.from_path(path) as book:
        sheets = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in book.sheet_names}
    return {
        title: {(r, c): value for r, row in enumerate(rows, 1) for c, value in enumerate(row, 1) if value != ""}
        for title, rows in sheets.items()
    }


def sheet_in(formula):
    return formula.rpartition("!")[0].strip("'")


class Hands:
    def __init__(self, path):
        self.path = path
        with zipfile.ZipFile(path) as package:
            self.parts = {name: package.read(name) for name in package.namelist()}
        self.trees = {}
        self.book = self._tree("xl/workbook.xml")

    def _tree(self, part):
        if part not in self.trees:
            self.trees[part] = etree.fromstring(self.parts[part])
        return self.trees[part]

    def _entry(self, title):
        return next(entry for entry in self.book.iter(f"{MAIN}sheet") if entry.get("name") == title)

    def part(self, title):
        links = {link.get("Id"): link.get("Target") for link in self._tree("xl/_rels/workbook.xml.rels")}
        return "xl/" + links[self._entry(title).get(LINK)].removeprefix("/xl/")

    def _rows(self, title):
        return self._tree(self.part(title)).find(f"{MAIN}sheetData")

    def _formulas(self):
        for part in self.parts:
            if re.fullmatch(r"xl/(worksheets/|charts/|workbook)[^/]*\.xml", part):
                yield from (node for node in self._tree(part).iter("{*}f", "{*}definedName") if node.text)

    def names(self):
        return {name.get("name"): name.text for name in self.book.iter(f"{MAIN}definedName")}

    def define(self, name, formula):
        etree.SubElement(self.book.find(f"{MAIN}definedNames"), f"{MAIN}definedName", name=name).text = formula

    def formula(self, title, row, column):
        return self._cell(title, row, column).findtext(f"{MAIN}f")

    def _cell(self, title, row, column):
        def child(parent, tag, label, rank):
            if (found := parent.find(f"{MAIN}{tag}[@r='{label}']")) is None:
                found = etree.Element(MAIN + tag, r=label)
                parent.insert(sum(rank(other.get("r")) < rank(label) for other in parent), found)
            return found

        line = child(self._rows(title), "row", str(row), int)
        return child(line, "c", f"{get_column_letter(column)}{row}", coordinate_to_tuple)

    def type(self, title, row, column, value):
        cell = self._cell(title, row, column)
        cell[:] = []
        cell.attrib.pop("t", None)
        if not isinstance(value, str):
            etree.SubElement(cell, f"{MAIN}v").text = str(value)
        elif value.startswith("="):
            etree.SubElement(cell, f"{MAIN}f").text = value[1:]
        else:
            cell.set("t", "inlineStr")
            etree.SubElement(etree.SubElement(cell, f"{MAIN}is"), f"{MAIN}t").text = value

    def rename(self, old, new):
        self._entry(old).set("name", new)
        for node in self._formulas():
            node.text = re.sub(rf"('{re.escape(old)}'|(?<![\w']){re.escape(old)})!", f"'{new}'!", node.text)

    def insert(self, title, row=None, column=None):
        """One row or column, on a sheet that holds no formula."""

        def moved(match):
            across, down = column_index_from_string(match[2]), int(match[4])
            across, down = across + (across >= (column or across + 1)), down + (down >= (row or down + 1))
            return f"{match[1]}{get_column_letter(across)}{match[3]}{down}"

        def shift(text):
            return re.sub(r"(\$?)([A-Z]+)(\$?)(\d+)", moved, text)

        for line in self._rows(title):
            line.set("r", shift("A" + line.get("r")).lstrip("AB"))
            for cell in line:
                cell.set("r", shift(cell.get("r")))
        for node in self._formulas():
            node.text = re.sub(rf"(\b{title}'?!)([$A-Z\d:]+)", lambda match: match[1] + shift(match[2]), node.text)

    def forget_stored_values(self):
        """We cannot recalculate here, and a stale result is something that no spreadsheet would save."""
        for node in self._formulas():
            if node.tag == f"{MAIN}f" and (value := node.getnext()) is not None:
                value.getparent().attrib.pop("t", None)
                value.getparent().remove(value)

    def save(self):
        with zipfile.ZipFile(self.path, "w") as package:
            for part, content in self.parts.items():
                package.writestr(part, etree.tostring(self.trees[part]) if part in self.trees else content)

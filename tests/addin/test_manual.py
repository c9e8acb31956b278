"""docs/functions.md against the declaration, and each of its examples against the sample sheet that it prints."""

import re

import pytest

from tests.tools import ROOT
from xl_deseason import udf
from xl_deseason.core import fronts
from xl_deseason.core.addresses import parse_cell
from xl_deseason.functions import FUNCTIONS
from xl_deseason.functions.options_text import BOUNDS, FITTING, GENERAL

PAGE = (ROOT / "docs" / "functions.md").read_text(encoding="utf-8")
SHEET = [[cell.strip() for cell in line.split("|")[2:-1]] for line in re.findall(r"^\| \*\*\d+\*\* .*", PAGE, re.M)]
EXAMPLES = re.findall(r"`=([^`]+)` → ([^|\n]+?) \|", PAGE)


def cells(first, last):
    (top, left), (bottom, right) = parse_cell(first), parse_cell(last)
    rows = [row[left : right + 1] for row in SHEET[top : bottom + 1]]
    return [[float(cell) if cell[:1].isdigit() else cell for cell in row] for row in rows]


def evaluate(formula):
    code = re.sub(r"([A-Z]\d+):([A-Z]\d+)", r'cells("\1", "\2")', formula).replace("{", "[").replace("}", "]")
    code = re.sub(r",\s*(?=,)", ", None", code).replace("FALSE", "False")
    result = eval(code, {"cells": cells, **vars(udf)})
    return result if isinstance(result, list) else [[result]]


def written(rows):
    shown = [[f"{cell:.4g}" if isinstance(cell, float) else str(cell) or "·" for cell in row] for row in rows]
    return " / ".join(re.sub(r"(?<=\w)(, ·)+$", "", ", ".join(row)) for row in shown)


@pytest.mark.parametrize(("formula", "printed"), EXAMPLES, ids=[formula for formula, _ in EXAMPLES])
def test_example(formula, printed):
    result = written(evaluate(formula))
    assert not result.startswith("#")
    assert all(part.strip() in result for part in printed.split("…")), result


def test_everything_is_documented():
    for name, function in FUNCTIONS.items():
        assert f"`{function.signature}`" in PAGE
        assert any(formula.startswith(f"{name}(") for formula, _ in EXAMPLES), name
    assert [name for name in (*FITTING, *BOUNDS, *GENERAL) if f"`{fronts.cell(name, '')}" not in PAGE] == []

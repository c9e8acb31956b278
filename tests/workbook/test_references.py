import pytest

from xl_deseason.workbook.dependents import dependents
from xl_deseason.workbook.fingerprints import of_formula
from xl_deseason.workbook.package import DefinedName
from xl_deseason.workbook.references import references, rewritten, sole_reference


def moved(reference):
    return reference.moved("New sheet", 1, 2) if reference.sheets == ("CVS",) and reference.is_cells else reference


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("CVS!B4*2", "'New sheet'!D5*2"),
        ("SUM('CVS'!$B$4:E$4)+B4", "SUM('New sheet'!$D$5:G$5)+B4"),
        ('IF(A1="CVS!B4",CVS!Z9,"it""s CVS!B4")', 'IF(A1="CVS!B4",\'New sheet\'!AB10,"it""s CVS!B4")'),
        ("VLOOKUP(A1,CVS!A:C,3,0)", "VLOOKUP(A1,'New sheet'!C:E,3,0)"),
        ("[1]CVS!B4+'[2]CVS'!B4+MyCVS!B4+'Old CVS'!B4", None),
        ("Table1[[#This Row],[CVS!B4]]+LOG10(2)+1E5", None),
        ("CVS!Total+CVS!#REF!", None),
    ],
)
def test_only_real_references_are_rewritten(before, after):
    assert rewritten(before, moved) == (after or before)


def test_the_parts_of_a_reference():
    found = list(references("SUM(Jan:Dec!B4,'L''été, 2'!3:5,OFFSET(Prévisions!$A$1,1,1),A1:CVS!B2,Rate)"))
    assert [reference.sheets for reference in found] == [
        ("Jan", "Dec"),
        ("L'été, 2",),
        ("Prévisions",),
        (),
        ("CVS",),
        (),
    ]
    assert [reference.is_corner for reference in found] == [False, False, True, True, True, False]
    assert found[1].area == (2, 0, 4, 16_383)
    assert not found[-1].is_cells
    assert sole_reference("+'CVS'!$B$4").area == (3, 1, 3, 1)
    assert [sole_reference(formula) for formula in ("CVS!B4*1", "CVS!B4:B5", "Rate")] == [None] * 3


def test_a_formulas_print_survives_respelling_but_not_editing():
    written = of_formula("IF(ISNUMBER('Data'!B2),FIXED('Data'!B2*1E-150,2,TRUE),\"a+b\")")
    assert of_formula('IF(ISNUMBER(Data!C12),FIXED(Data!C12*1E-150,2,TRUE()),"a+b")') == written
    assert of_formula("IF(ISNUMBER('Data'!B2),FIXED('Data'!B2*1E-150,2,TRUE),\"a+b\")*1.05") != written


def test_dependents_are_found_through_names_ranges_and_other_sheets():
    formulas = {"A": {(0, 0): "Next*2", (1, 0): "Data!A1"}, "B": {(0, 0): "SUM(a!A1:A9)", (0, 1): "A1", (0, 2): "A!A2"}}
    names = [DefinedName("Next", None, "Loop+Forecast!$B$4"), DefinedName("Loop", None, "Next")]
    assert dependents(formulas, names, ["Forecast"]) == {"A": {(0, 0)}, "B": {(0, 0), (0, 1)}}

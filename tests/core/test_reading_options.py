import pytest

from xl_deseason.cli import build_parser
from xl_deseason.core.errors import OptionError
from xl_deseason.core.options.reading import ReadOptions


def from_flags(*flags):
    return ReadOptions.among(vars(build_parser().parse_args(["inspect", "book.xlsx", *flags])))


def test_flags_become_options():
    assert from_flags() == ReadOptions()
    flags = "--series a --series b --missing=-1 --period 4 --date-order Day-First --decimal virgule --separator tab"
    expected = ReadOptions(series=("a", "b"), missing=("-1",), period=4, date_order="dmy", decimal=",", separator="\t")
    assert from_flags(*flags.split()) == expected


@pytest.mark.parametrize(
    ("given", "corners"),
    [
        ("A1:M19", (0, 0, 18, 12)),
        ("$m$19:a1", (0, 0, 18, 12)),
        ("B:C", (0, 1, 1_048_575, 2)),
        ("3:5", (2, 0, 4, 16_383)),
    ],
)
def test_ranges(given, corners):
    assert ReadOptions(range=given).corners == corners


def test_a_range_may_name_its_sheet():
    assert ReadOptions(range="'L''été'!A1:B2").sheet == "L'été"


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("zeros", "drop", "auto, keep, missing"),
        ("decimal", ";", "point, comma"),
        ("period", 0, "whole number"),
        ("period", "2.5", "whole number"),
        ("range", "A1", "A1:M19"),
        ("range", "A1:ZZZ9", "A1:M19"),
        ("encoding", "klingon", "cp1252"),
        ("encoding", "hex", "cp1252"),
        ("separator", "::", "one character"),
    ],
)
def test_bad_values_are_refused_with_the_good_ones(option, value, message):
    with pytest.raises(OptionError, match=message):
        ReadOptions(**{option: value})

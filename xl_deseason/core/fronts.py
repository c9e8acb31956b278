"""How each front spells an option, so that a remedy can be typed as it is read."""

from collections.abc import Callable

Front = Callable[[str, str], str]  # from an option's Python name and a value, which may be empty
_FLAGS = {"start": "--from", "end": "--to", "out": "-o"}


def flag_of(name: str) -> str:
    return _FLAGS.get(name) or "--" + name.replace("_", "-")


def command(name: str, value: str) -> str:
    """--zeros keep"""
    if value in ("", "True"):
        return flag_of(name)
    return flag_of(name) + ("=" if value.startswith("-") else " ") + value


def python(name: str, value: str) -> str:
    """zeros="keep", or period=4"""
    if not value:
        return name
    is_literal = value == "True" or value.removeprefix("-").replace(".", "", 1).isdecimal()
    return f"{name}={value}" if is_literal else f'{name}="{value}"'


def cell(name: str, value: str) -> str:
    """The text "zeros=keep", as an argument of a worksheet function."""
    word = flag_of(name).lstrip("-").replace("-", "_")
    return f'"{word}={value.replace("True", "true")}"' if value else word

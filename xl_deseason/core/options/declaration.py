"""An option is a field of a dataclass, with its parser and its help. Every front is built from these fields."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import field, fields
from functools import cache, wraps
from typing import Any, NamedTuple, ParamSpec, Self, TypeVar

from xl_deseason.core.errors import OptionError
from xl_deseason.core.messages import Text, in_context
from xl_deseason.core.options.parsers import Parser

NAME = in_context("placeholder in the help", "NAME")


class Option(NamedTuple):
    name: str
    default: Any
    parse: Parser
    shape: str  # what a value looks like, such as "A1:M19"; empty for a switch
    help: str
    group: str  # the heading it stands under
    repeated: bool


def option(default: Any, parse: Parser, shape: str, help: str, group: str = "", repeated: bool = False) -> Any:
    return field(default=default, metadata={"option": (default, parse, shape, help, group, repeated)})


def options_of(*kinds: type) -> Mapping[str, Option]:
    return _options_of(kinds)


@cache
def _options_of(kinds: tuple[type, ...]) -> Mapping[str, Option]:
    declared = [item for kind in kinds for item in fields(kind) if item.metadata]
    return {item.name: Option(item.name, *item.metadata["option"]) for item in declared}


class Declared:
    """The base of a frozen dataclass of options. Values are parsed on creation, and None means the default."""

    def __post_init__(self) -> None:
        for name, declared in options_of(type(self)).items():
            if (value := getattr(self, name)) is not declared.default:
                object.__setattr__(self, name, declared.default if value is None else declared.parse(name, value))

    @classmethod
    def among(cls, given: Mapping[str, Any], **others: Any) -> Self:
        """From those of the `given` options that are this class's."""
        return cls(**{name: value for name, value in given.items() if name in options_of(cls)}, **others)


def refuse_unknown(given: Iterable[str], valid: Collection[str]) -> None:
    if unknown := [name for name in given if name not in valid]:
        raise OptionError(
            Text('Unknown option "{name}". Choose from: {valid}.', name=unknown[0], valid=", ".join(valid))
        )


_Parameters = ParamSpec("_Parameters")
_Returned = TypeVar("_Returned")


def refusing_unknown(function: Callable[_Parameters, _Returned]) -> Callable[_Parameters, _Returned]:
    """Makes a misspelt keyword an OptionError that lists the good ones, rather than a TypeError."""
    valid = list(inspect.signature(function).parameters)

    @wraps(function)
    def checked(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Returned:
        refuse_unknown(keywords, valid)
        return function(*arguments, **keywords)

    return checked

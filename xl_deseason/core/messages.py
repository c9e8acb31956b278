"""Words for the user, in English and French."""

from __future__ import annotations

import locale
import os
import sys
from collections.abc import Iterable
from typing import Literal

Language = Literal["en", "fr"]


class Text(str):
    """An English string that also carries its French wording."""

    fr: str

    def __new__(cls, en: str, fr: str) -> Text:
        text = super().__new__(cls, en)
        text.fr = fr
        return text

    def __reduce__(self) -> tuple[type[Text], tuple[str, str]]:
        return Text, (str(self), self.fr)


def say(text: str, language: Language) -> str:
    """`text` in `language`. A plain string, such as a user's label, is the same in both."""
    return text.fr if language == "fr" and isinstance(text, Text) else str(text)


def join(parts: Iterable[str], separator: str = " ") -> Text:
    parts = list(parts)
    return Text(say(separator, "en").join(parts), say(separator, "fr").join(say(part, "fr") for part in parts))


def number(value: float, spec: str = ".6g") -> Text:
    """A number inside a sentence: decimal point in English, comma in French."""
    written = format(value, spec)
    return Text(written, written.replace(".", ",").replace("%", "\u00a0%"))


def p_value(value: float) -> Text:
    return join(["p < " if value < 0.001 else "p = ", number(max(value, 0.001), ".3f")], "")


def system_language() -> Language:
    """The user's language: XL_DESEASON_LANG, else the locale."""
    for variable in ("XL_DESEASON_LANG", "LC_ALL", "LC_MESSAGES", "LANG"):
        if name := os.environ.get(variable):
            break
    else:
        name = ""
        if sys.platform == "win32":
            import ctypes

            name = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return "fr" if name.lower().startswith("fr") else "en"

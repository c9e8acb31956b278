"""The names of months, quarters and weekdays, from Babel. French and English first; the rest only if needed."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from functools import cache, lru_cache

from xl_deseason.core.messages import Language
from xl_deseason.reading.vocabulary import language_of_words, tokens

Locales = tuple[str, ...]
Names = dict[str, dict[str, tuple[int, ...]]]  # by family, the seasons that each spelling may mean

USUAL: Locales = ("fr", "en")
_LIKELY: Locales = ("es", "de", "ar", "ar_DZ", "ar_MA", "ar_SY", "it", "pt", "ru", "nl")
_VARIANTS: Locales = ("de_AT", "es_PE", "sr_Latn", "uz_Cyrl", "zh_Hant", "ar_MR", "ar_IQ", "az_Cyrl", "bs_Cyrl")
# Babel has no names for the four seasons, nor the clipped months that people type.
_FOUR_SEASONS = (
    "hiver winter invierno inverno зима الشتاء شتاء",
    "printemps spring primavera frühling frühjahr весна الربيع ربيع",
    "été summer verano verão estate sommer лето الصيف صيف",
    "automne autumn fall otoño outono autunno herbst осень الخريف خريف",
)
_CLIPPED = {"jly": 7, "jlt": 7, "jllt": 7, "juilt": 7, "mrz": 3, "mrs": 3, "fvr": 2, "mr": 3, "jn": 6, "jl": 7}


def _spellings(locale: str) -> Iterator[tuple[str, int, str]]:
    from babel import Locale

    known = Locale.parse(locale)
    for family, contexts in (("month", known.months), ("quarter", known.quarters), ("weekday", known.days)):
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                # Babel raises KeyError for a width that a locale only inherits.
                for number, name in contexts.get(context, {}).get(width, {}).items():
                    words = tokens(name)
                    if not all(word.isdigit() for word in words):
                        yield family, number + (family == "weekday"), " ".join(words)


@cache
def names_in(locales: Locales) -> Names:
    found: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    for locale in locales:
        for family, number, name in _spellings(locale):
            found[family][name].add(number)
            if family != "quarter" and " " not in name:
                for length in range(1, len(name)):
                    found[family if length > 2 else f"{family} initial"][name[:length]].add(number)
    for number, listed in enumerate(_FOUR_SEASONS, 1):
        for name in tokens(listed):
            found["season"][name].add(number)
    for name, number in _CLIPPED.items():
        found["month" if len(name) > 2 else "month initial"][name].add(number)
    return {family: {name: tuple(sorted(meant)) for name, meant in names.items()} for family, names in found.items()}


@lru_cache(64)
def locales_for(lines: tuple[frozenset[str], ...]) -> Locales:
    """French and English, plus the locale that knows most of these lines of texts if it knows more than they do."""
    phrases = {phrase for line in lines for text in line for phrase in _phrases(text)}
    if not phrases:
        return USUAL
    best = max(_LIKELY, key=lambda locale: len(_known(phrases, (locale,))))
    # Loading every locale takes most of a second: only for a line that has the look of a calendar.
    if len(_known(phrases, (best,))) < max(map(_seasons_suggested, lines)):
        best = max((best, *_every_language()), key=lambda locale: len(_known(phrases, (locale,))))
    known = _known(phrases, (best,))
    return (*USUAL, best) if len(known) >= 3 and known - _known(phrases, USUAL) else USUAL


def _seasons_suggested(texts: frozenset[str]) -> int:
    """12, 7 or 4 if there are about that many names, once their digits are taken away; else 0."""
    count = _distinct_names(text for text in texts if len(tokens(text)) <= 4)
    if count <= 2 and not any(map(str.isascii, texts)):  # "Tháng 1" to "Tháng 12"
        count = min(len(texts), 12)
    if language_of_words(texts) and count > 14:
        return 0
    other_script = sum(not re.search("[a-zA-Z]", text) for text in texts) >= 4
    return 12 if 12 <= count <= 20 else 7 if count in (7, 8) and not language_of_words(texts) else 4 * other_script


def _phrases(text: str) -> Iterator[str]:
    words = tokens(text)
    for length in (1, 2, 3, 4):
        for start in range(len(words) - length + 1):
            phrase = " ".join(words[start : start + length])
            if len(words) == 1 or len(phrase) > 2 or not phrase.isascii():
                yield phrase


def _known(phrases: Collection[str], locales: Locales) -> set[str]:
    families = (names.keys() & phrases for family, names in names_in(locales).items() if family != "season")
    return max(families, key=len)


@cache
def _every_language() -> Locales:
    from babel.localedata import locale_identifiers

    return (*sorted(name for name in locale_identifiers() if "_" not in name and name != "root"), *_VARIANTS)


def resembles_month(text: str, month: int, locales: Locales) -> bool:
    """Whether `text` could be that month's name, mistyped."""
    names = [name for name, meant in names_in(locales)["month"].items() if month in meant]
    return bool(get_close_matches(" ".join(tokens(text)), names, 1, 0.7))


@lru_cache(256)
def language_of_labels(labels: tuple[str, ...], headings: tuple[str, ...]) -> Language | None:
    """French or English, when the season labels or the headings tell."""
    phrases = {phrase for label in labels for phrase in _phrases(label)}
    french, english = (len(_known(phrases, (locale,))) if phrases else 0 for locale in USUAL)
    if french != english and 4 * max(french, english) >= 3 * _distinct_names(labels):
        return "fr" if french > english else "en"
    return language_of_words((*labels, *headings))


def _distinct_names(labels: Iterable[str]) -> int:
    return len({tuple(word for word in tokens(label) if not word.isdigit()) for label in labels})

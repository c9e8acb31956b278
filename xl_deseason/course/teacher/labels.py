"""What a heading asks for. A heading counts only if all of it is understood: "Tendance exponentielle" is not a line.

A role is a quantity's name, or a word that its table and its statement must still settle: x, letter, ma, trend, gap,
coefficient, final, forecast, mean, sum…
"""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from xl_deseason.core.words import fold
from xl_deseason.course.teacher.lexicon import ASIDES, BLOCKERS, FILLERS, MODEL_WORDS, PHRASES, SYMBOLS, TOPICS


class Meaning(NamedTuple):
    role: str
    model: str | None = None  # if the heading implies one
    order: int = 0  # of a moving average
    base: str | None = None  # "ma" or "trend": what differences or ratios are taken from


_LETTERS = {"α": " alpha", "β": " beta", "γ": " gamma", "δ": " delta", "σ": " sigma", "ε": " epsilon", "μ": "xbar"}
_SIGNS = str.maketrans("×·⋅∙•−–—÷′’‘´[]{}", "*****---/''''()()")
_SUBSCRIPT = re.compile(r"(?<=[\w'*])(?<!\bv)(?<!var)(?: ?_?\( ?(?:[tijnk]|[int] ?[,;]? ?j) ?\)|_(?:[tijnk]|[int]j)\b)")
_NUMBERING = re.compile(r"^(?:(?:q|question|tableau|table|etape|step) ?\d+ ?[-.):]*|\(?\d{1,2}[.)°]+|[a-h]\)) +")
_MODEL_OF_SIGN = {"-": "additive", "+": "additive", "/": "multiplicative", "*": "multiplicative"}
_COEFFICIENTS = ("coefficient", "final", "raw", "gamma")
_AVERAGES = ("ma", "centred", "uncentred")
_FACTORS = ("t", "x", "y", "cvs", "log", "n", "y.year_mean", "y.year_sd", "residual", "~t", "~x", "~y", "~cvs")


@lru_cache(8192)
def plain(text: str) -> str:
    """Lower case without accents; bars, hats, squares and Greek letters are spelt out."""
    text = unicodedata.normalize("NFD", re.sub("[Σ∑]", " sum ", text).replace("²", "^2").replace("µ", "μ"))
    text = re.sub("([xyzXYZ])\u0302", r"\1hat", re.sub("([A-Za-z])[\u0304\u0305¯]", r"\1bar", text))
    text = re.sub(r"(?<![a-z])([xyt])[ _-]?(bar|hat)(?:re)?\b", r"\1\2", fold(text).translate(_SIGNS))
    for letter, name in _LETTERS.items():
        text = text.replace(letter, name)
    return re.sub(r"[^\S\n]+", " ", text.replace("ˆ", "^")).strip()


def meaning(text: str, names: Collection[str] = ()) -> Meaning | None:
    """`names` are the words that name the series, which a heading may repeat."""
    if len(text) > 90:
        return None
    label = _SUBSCRIPT.sub("", _NUMBERING.sub("", plain(text))).strip(" =:?.≈\n")
    if label == "t" and text.lstrip().startswith("T"):
        return Meaning("capital t")
    label = re.sub(r"^(?:coef\w*|parametre|parameter|valeur de|value of) ([ab])$", r"\1", label)
    model = next((model for model, words in MODEL_WORDS.items() if re.search(words, label)), None)
    if model:
        label = (
            re.sub(rf"(?:modele |schema )?(?:{MODEL_WORDS[model]})(?: model)?", "", label)
            .replace("()", "")
            .strip(" -,")
        )
    found = _part(label.replace("\n", " "), names) or _parts(label, names)
    return found and found._replace(model=found.model or model)


def _parts(label: str, names: Collection[str]) -> Meaning | None:
    """A name with its symbol, its formula or its unit, such as "Écarts (y − MM4)" or "CVS = y / S'"."""
    pieces: list[str] = []
    for piece in re.split(r"[=:\n]", label):
        bracketed = re.fullmatch(r"(.*?\w.*?) ?\((.*)\)", piece.strip())
        pieces += bracketed.groups() if bracketed and not _part(piece.strip(), names) else [piece]
    pieces = [piece.strip() for piece in pieces if piece.strip() and not ASIDES.fullmatch(piece.strip())]
    order = next(
        (int(m[1]) for piece in pieces if (m := re.fullmatch(r"(?:ordre|order|sur)? ?(\d\d?)\D{0,12}", piece))), 0
    )
    found = [
        _part(piece, names)
        for piece in pieces
        if not order or not re.search(rf"^\D{{0,6}}{order}(?: \D*)?$", piece) or _part(piece, names)
    ]
    known = [each for each in found if each]
    if not known or len(known) < len(found) or (order and known[0].role not in _AVERAGES and len(found) < len(pieces)):
        return None
    result = known[0]
    for other in known[1:]:
        result = _refined(result, other)
    return result._replace(order=result.order or order) if result.role in _AVERAGES else result


def _refined(first: Meaning, second: Meaning) -> Meaning:
    """The second of two wordings wins where it is the more exact."""
    if first.role == "coefficient" and second.role == "y":
        return Meaning("raw")  # "S(j) (brut)"
    if first.role == "forecast" and second.role in ("fitted", "line"):
        return first._replace(model=second.model)
    vague = {
        "trend": ("line", *_AVERAGES),
        "capital t": ("line", *_AVERAGES),
        "ma": ("centred", "uncentred"),
        "coefficient": ("final", "raw", "gamma", "delta"),
        "mean": ("y.year_mean", "y.season_mean", "raw", "coefficient"),
        "y": ("x",),
        "sd": ("y.year_sd",),
        "letter": ("slope", "intercept"),
    }
    if second.role in vague.get(first.role, ()) or (second.model and second.role != first.role):
        return second._replace(order=second.order or first.order)
    return Meaning(first.role, second.model or first.model, first.order or second.order, first.base or second.base)


def _part(label: str, names: Collection[str]) -> Meaning | None:
    if found := _symbol(label) or _phrase(label, names) or _formula(label, names):
        return found
    words = label.split()
    for cut in range(1, len(words)):  # a name and its symbol, in either order
        head, tail = " ".join(words[:cut]), " ".join(words[cut:])
        for name, sign in ((head, tail), (tail, head)):
            worded = _phrase(name, names)
            if worded and (symbol := _symbol(sign) or _formula(sign, ())):
                sums_up = worded.role in ("sum", "mean", "sd", "variance") and name == head and "." not in symbol.role
                if sums_up and (summary := _summary(worded.role, symbol)):
                    return summary
                return symbol if worded.role == "y" else _refined(worded, symbol)
    return None


def _summary(summary: str, of: Meaning) -> Meaning | None:
    if of.role in _FACTORS or "*" in of.role or of.role in _COEFFICIENTS:
        return Meaning(f"{summary}:{of.role}")
    return None


def _symbol(label: str) -> Meaning | None:
    squeezed = label.replace(" ", "")
    for pattern, role in SYMBOLS:
        if match := pattern.fullmatch(squeezed):
            return Meaning(role, order=int(match.groupdict().get("order") or 0))
    return None


def _phrase(label: str, names: Collection[str]) -> Meaning | None:
    if re.search(r"[/*+^%()]| - ", label):
        return None
    everything = re.findall(
        r"[a-z]+|\d+", re.sub(r"\b(?:[dl]|c\.v\.s)['.]", lambda m: "cvs" * (len(m[0]) > 2) + " ", label)
    )
    words = [word for word in everything if word not in FILLERS]
    for kept in (words, [word for word in words if word not in names]):
        for pattern, role, model in PHRASES:
            if match := pattern.fullmatch(" ".join(kept)):
                base = _base(label) if role in ("gap", "detrended") else None
                return Meaning("detrended" if base else role, model, int(match.groupdict().get("order") or 0), base)
    named = [word for word in everything if len(word) > 1 and word not in ("de", "la", "le", "en", "du", "of", "in")]
    return Meaning("y") if named and all(word in names for word in words) else None


def _base(label: str) -> str | None:
    return (
        "ma"
        if re.search(r"mobile|moving|\b(mmc?|c?ma)\d*\b", label)
        else "trend"
        if re.search(r"\b(tendance|trend|droite)", label) and not re.search("de-trend|(sans|hors) tend", label)
        else None
    )


def _formula(label: str, names: Collection[str]) -> Meaning | None:
    label = label.strip()
    if re.fullmatch(r"(?:[ab] ?[*.]? ?[tx]i? ?\+ ?[ab]|[ab] ?\+ ?[ab] ?[*.]? ?[tx]i?)", label):
        return Meaning("line")
    if summed := re.fullmatch(r"sum ?(.+)", label):
        return (inner := _operand(summed[1], names)) and _summary("sum", inner)
    label = re.sub(r"(?<=[\w)]) x (?=[\w(])|(?<=[a-z)])\.(?=[a-z(])|(?<=\)) ?(?=\()", "*", label)
    for signs in ("+-", "*/"):
        depth = 0
        for at in range(len(label) - 1, 0, -1):
            depth += (label[at] == ")") - (label[at] == "(")
            if not depth and label[at] in signs:
                left, right = _operand(label[:at], names), _operand(label[at + 1 :], names)
                if left and right and (found := _operation(left, label[at], right)):
                    return found
    if label.endswith("^2") and (inner := _operand(label[:-2], names)):
        return _operation(inner, "*", inner)
    return None


def _operand(label: str, names: Collection[str]) -> Meaning | None:
    label = label.strip()
    if not label:
        return None
    bare = label[1:-1] if label[0] + label[-1] == "()" else None
    return (
        _symbol(label) or _phrase(label, names) or _formula(label, names) or (_operand(bare, names) if bare else None)
    )


def _operation(left: Meaning, sign: str, right: Meaning) -> Meaning | None:
    first, second, model = left.role, right.role, _MODEL_OF_SIGN[sign]
    # In "y / T" and "T × S", the T that folding made small is the trend.
    trends = ("trend", "line", "t")
    if sign == "-" and second == f"mean:{first}":
        return Meaning(f"~{first}")
    if sign in "-/":
        if first in ("y", "x") and second in (*trends, *_AVERAGES):
            return Meaning("detrended", model, right.order, "ma" if second in _AVERAGES else "trend")
        if first in ("y", "x") and second in _COEFFICIENTS:
            return Meaning("cvs", model)
        if first in ("y", "x") and second in ("fitted", "forecast"):
            return Meaning("residual" if sign == "-" else "over fitted")
        if (first == "cvs" and second in trends) or (first == "detrended" and second in _COEFFICIENTS):
            return Meaning("irregular", model)
        if first in _COEFFICIENTS and second in ("correction", "mean"):
            return Meaning("final", model)
        if first in ("mean", "y.season_mean") and second in ("mean:y", "mean:x"):
            return Meaning("simple coefficient", model)
        return None
    if first in trends and second in _COEFFICIENTS:
        return Meaning("fitted", model)
    factors = [
        {"mean": "y.year_mean", "sd": "y.year_sd", "gap": "residual"}.get(role, role) for role in (first, second)
    ]
    factors = ["n" if role == "i" else role for role in factors]
    if "n" in factors or "y.year_sd" in factors:
        factors = ["y.year_mean" if role in ("mean:x", "mean:y") else role for role in factors]
    return Meaning("*".join(factors)) if sign == "*" and all(role in _FACTORS for role in factors) else None


def topic(title: str, names: Collection[str] = ()) -> Meaning | None:
    """What a table's title is about. Unlike a heading it may be a sentence, but it must name one thing first."""
    if found := meaning(title, names):
        return found
    label = plain(title)
    hits = sorted(
        (match.start(), n, match) for n, (pattern, _, _) in enumerate(TOPICS) if (match := pattern.search(label))
    )
    if not hits or BLOCKERS.search(label):
        return None
    _, role, model = TOPICS[hits[0][1]]
    later = [start for start, n, _ in hits if start >= hits[0][2].end() and TOPICS[n][1] != role]
    if later and role != "detrended" and re.search(r"\b(et|and|puis|then)\b", label[hits[0][0] : later[0]]):
        return None
    order = re.search(r"(?:ordre|order|mmc?|c?ma) ?\(?(\d\d?)\b|(\d\d?)[- ](?:point|period|quarter|month|term)", label)
    stated = next((model for model, words in MODEL_WORDS.items() if re.search(words, label)), model)
    return Meaning(
        role, stated, int(order[1] or order[2]) if order else 0, _base(label) if role == "detrended" else None
    )


def marked_variable(text: str) -> str | None:
    """The x, y or t in a heading such as "Publicité (X)" or "Ventes yₜ"."""
    label = _SUBSCRIPT.sub("", plain(text))
    marks = set(re.findall(r"(?:^|[\s(:=])([xy])[it]?(?=$|[\s):=,])", label))
    return marks.pop() if len(marks) == 1 and not re.search(r" x (?!\()\w", label) else None

"""Which columns of a ledger can be added up, by their headings and then by their numbers."""

import re
from collections.abc import Sequence
from datetime import time, timedelta
from enum import IntEnum, auto

import numpy as np

from xl_deseason.reading.book import Cell
from xl_deseason.reading.numbers import is_missing_mark, parse_number
from xl_deseason.reading.vocabulary import tokens


class Measure(IntEnum):
    """In the order of their series."""

    SALES = auto()
    AMOUNT = auto()
    QUANTITY = auto()
    LESSER_AMOUNT = auto()  # taxes, costs, discounts
    UNKNOWN = auto()
    PRICE = auto()
    RATE = auto()
    CODE = auto()


KNOWN = {Measure.SALES, Measure.AMOUNT, Measure.QUANTITY, Measure.LESSER_AMOUNT}

# The first that matches decides. Headings are without case or accents, and UnitPrice is two words.
_RULES = (
    (
        Measure.CODE,
        r"\b(id|code|codes|cp|zip|zipcode|postal|postcode|ref|reference|sku|ean|isbn|siret|siren|insee|phone|tel|"
        r"telephone|key|flag|lat|latitude|lon|long|longitude|matricule|numero|rank|rang)\b|"
        r"\b(no|nr|num|number)$|^(n|no|num|nr)\b(?! (of|de|d)\b)|"
        r"^(year|annee|an|month|mois|week|semaine|day|jour|weekday|hour|heure|minute|quarter|qtr|trimestre|time|date|"
        r"order|commande|invoice|facture|ticket|transaction|customer|client|store|magasin|product|produit|article|item|"
        r"account|compte|"
        r"caisse|till|register|priority|priorite|piece|line|ligne|row|dept|departement|region|index|age|unnamed \d+)$",
    ),
    (
        Measure.RATE,
        r"\b(percent|percentage|pct|pourcentage|rate|taux|ratio|rating|score|note|average|avg|mean|moyen|moyenne|"
        r"temperature|temp|close|closing|open|high|low|cours|level|niveau|"
        r"cpi|indice|unemployment|balance|solde|stock|cumul|cumule|cumulative|running|ytd|age|delai)\b",
    ),
    (Measure.PRICE, r"\b(unit (price|cost)|unitaire|unitario|pu|per|par|each|msrp|einzelpreis)\b"),
    (Measure.AMOUNT, r"\b(total|extended|line) (price|prix)\b|\b(price|prix) total\b"),
    (Measure.PRICE, r"\b(prices?|prix|tarif|precio|preis|prezzo|preco)\b"),
    (
        Measure.QUANTITY,
        r"\b(qty|qte|quantity|quantities|quantites?|units?|unites?|count|nombre|nb|number of|volume|cantidad|menge|"
        r"quantidade|boxes|pieces|items|orders|commandes|visits|visites|visitors|visiteurs|entrees|passengers|"
        r"hours|heures|duration|duree|poids|weight|kg|litres?|kwh|tickets|calls|appels)\b",
    ),
    (
        Measure.LESSER_AMOUNT,
        r"\b(costs?|couts?|cogs|tax|taxes|tva|vat|discounts?|remises?|profit|benefice|marge|margin|shipping|freight|"
        r"port|frais|fees?|commission|tips?)\b",
    ),
    (Measure.SALES, r"\b(sales?|ventes?|ca|chiffre|revenues?|recettes?|turnover|ventas?|vendas?|umsatz)\b"),
    (
        Measure.AMOUNT,
        r"\b(amount|amt|montant|total|subtotal|somme|ht|ttc|net|gross|debit|credit|income|spend|spent|expenses?|"
        r"depenses?|paid|payment|paiement|money|importe|betrag|importo|eur|euros?|usd)\b",
    ),
)
_PATTERNS = [(kind, re.compile(pattern)) for kind, pattern in _RULES]
_SIDE, _HOURS = re.compile(r"(.*\d) ?(CR|DR|DB)", re.IGNORECASE), re.compile(r"(\d+)[:h](\d\d)?(?::\d\d)?")
_DURATION = re.compile(r"dur(ation|[ée]e)|hours|heures", re.IGNORECASE)
_WITH_TAX = re.compile(r"\b(incl|excl|before|after|hors)\w* (tax|taxes|vat|tva|discount|remise)\b")


def as_figure(cell: Cell, heading: str) -> Cell:
    """A duration in hours, and a bank's "69.30 DR" with its sign."""
    if isinstance(cell, str) and (side := _SIDE.fullmatch(cell)):
        return "-" * (side[2].upper() != "CR") + side[1]
    if isinstance(cell, time | timedelta | str) and _DURATION.search(heading):
        if clock := _HOURS.fullmatch(
            cell if isinstance(cell, str) else "" if isinstance(cell, timedelta) else f"{cell:%H:%M}"
        ):
            return int(clock[1]) + int(clock[2] or 0) / 60
        return cell.total_seconds() / 3600 if isinstance(cell, timedelta) else cell
    return cell


def kind_of(heading: str, sample: Sequence[Cell]) -> Measure | None:
    """None unless the column holds numbers."""
    cells = [
        cell for cell in sample if cell not in (None, "") and not (isinstance(cell, str) and is_missing_mark(cell))
    ]
    numbers = np.array(
        [number for cell in cells if (number := parse_number(as_figure(cell, heading), ".")) is not None]
    )
    if not len(numbers) or len(numbers) < 0.7 * len(cells):
        return None
    phrase = _WITH_TAX.sub("", " ".join(tokens(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))))
    kind = next((kind for kind, pattern in _PATTERNS if pattern.search(phrase)), Measure.UNKNOWN)
    is_whole, distinct = not (numbers % 1).any(), len(np.unique(numbers))
    if "%" in heading or "%" in str(cells[0]):
        return Measure.RATE
    # A discount or a tax that takes a few small values is a rate.
    if kind == Measure.LESSER_AMOUNT and (
        abs(numbers).max() <= 1 or (distinct <= 8 < len(numbers) / 4 and numbers.max() < 100)
    ):
        return Measure.RATE
    if kind == Measure.UNKNOWN and is_whole and len(numbers) > 3:
        counts_rows = (np.diff(numbers) >= 0).all() or (np.diff(numbers) <= 0).all()
        is_long = len({len(str(cell)) for cell in cells}) == 1 and numbers.min() >= 10_000
        if counts_rows or is_long or any(re.match(r"0\d", str(cell)) for cell in cells):
            return Measure.CODE
    return kind

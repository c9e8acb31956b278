"""The arguments of the worksheet functions. Excel's Insert Function dialog shows 255 characters of help."""

from __future__ import annotations

from dataclasses import replace

from xl_deseason.core.messages import Text
from xl_deseason.core.options.fitting import TRENDS, with_default
from xl_deseason.functions.declaration import Argument
from xl_deseason.methods.registry import METHODS

_RANGES = {
    "data": Text(
        "The series: a block with one year a row, one row or column, or a table with its headings.",
        fr="La série : un bloc d’une année par ligne, une ligne ou une colonne, ou un tableau avec ses en-têtes.",
    ),
    "x": Text(
        "Explanatory variables, one a column, on the same rows as the series.",
        fr="Variables explicatives, une par colonne, sur les mêmes lignes que la série.",
    ),
    "y": Text("The variable to explain: one row or column.", fr="La variable à expliquer : une ligne ou une colonne."),
    "new_x": Text(
        "The values of the explanatory variables to predict from, laid out like x.",
        fr="Les valeurs des variables explicatives pour lesquelles prévoir, disposées comme x.",
    ),
    "weights": Text(
        "A positive weight for each value, for weighted least squares.",
        fr="Un poids strictement positif par valeur, pour les moindres carrés pondérés.",
    ),
    "times": Text(
        "The time of each value, as any number. Default: 1, 2, 3…",
        fr="L’instant de chaque valeur, un nombre quelconque. Par défaut : 1, 2, 3…",
    ),
    "window": Text(
        "The weights, oldest first. They are scaled to sum to 1.",
        fr="Les poids, du plus ancien au plus récent. Leur somme est ramenée à 1.",
    ),
    "options": Text(
        'Further choices in one text, such as "alpha=0.3; zeros=keep". It may replace any optional argument.',
        fr='Autres choix en un seul texte, comme "alpha=0,3; zeros=keep". Il peut remplacer tout argument facultatif.',
    ),
}
_VALUES = {
    "period": Text(
        "Seasons in a year: 12 for months, 4 for quarters. Default: from the table, else detected.",
        fr="Nombre de saisons par an : 12 pour des mois, 4 pour des trimestres. "
        "Par défaut : d’après le tableau, sinon détecté.",
    ),
    "model": Text(
        "additive (default), multiplicative, mixed or auto.", fr="additif (par défaut), multiplicatif, mixte ou auto."
    ),
    "method": with_default(", ".join(METHODS)),
    "trend": with_default(TRENDS.listed),
    "horizon": Text(
        "How many values to forecast. Default: one period.", fr="Nombre de valeurs à prévoir. Par défaut : une période."
    ),
    "level": Text(
        "0.95 or 95 adds two columns: the lower and upper bounds of the prediction interval.",
        fr="0,95 ou 95 ajoute deux colonnes : les bornes inférieure et supérieure de l’intervalle de prévision.",
    ),
    "order": Text(
        "How many values to average. An even order has half weights at both ends.",
        fr="Nombre de valeurs de la moyenne. Un ordre pair a des demi-poids aux deux extrémités.",
    ),
    "harmonics": Text("Waves for each period. Default: 1.", fr="Nombre d’ondes par période. Par défaut : 1."),
    "centered": Text(
        "FALSE ends the window at each value. Default: TRUE.",
        fr="FAUX fait finir la fenêtre à chaque valeur. Par défaut : VRAI.",
    ),
    "lag": Text("How many steps back. Default: 1.", fr="Nombre de pas en arrière. Par défaut : 1."),
    "degree": Text(
        "How many times to take the difference. Default: 1.", fr="Nombre de différences successives. Par défaut : 1."
    ),
    "lags": Text(
        "The last lag. Default: two periods, at least 10, at most half the series.",
        fr="Le dernier décalage. Par défaut : deux périodes, au moins 10, au plus la moitié de la série.",
    ),
}
_ARGUMENTS = {name: Argument(name, text, name in _RANGES) for name, text in (_RANGES | _VALUES).items()}
_ARGUMENTS["cycles"] = Argument(
    "period",
    Text(
        "The length of the cycle, whole or not, or a range of lengths. Default: from the table, else searched.",
        fr="La longueur du cycle, entière ou non, ou une plage de longueurs. "
        "Par défaut : d’après le tableau, sinon cherchée.",
    ),
    is_range=True,
)


def arguments(required: str, optional: str) -> tuple[Argument, ...]:
    """From names separated by spaces."""
    first = [replace(_ARGUMENTS[name], required=True) for name in required.split()]
    return (*first, *(_ARGUMENTS[name] for name in optional.split()))

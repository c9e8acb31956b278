"""How a fit is described, in sheets and in `summary()` alike."""

from __future__ import annotations

import math

from xl_deseason.core.messages import Text, altered, join, number
from xl_deseason.diagnostics.findings import MODEL_NAMES
from xl_deseason.methods.result import Fit

_TREND_NAMES = {
    "linear": Text("linear trend", fr="tendance linéaire"),
    "none": Text("no trend", fr="sans tendance"),
    "quadratic": Text("quadratic trend", fr="tendance quadratique"),
    "poly": Text("polynomial trend", fr="tendance polynomiale"),
    "logarithmic": Text("logarithmic trend", fr="tendance logarithmique"),
    "exponential": Text("exponential trend", fr="tendance exponentielle"),
    "gompertz": Text("Gompertz trend", fr="tendance de Gompertz"),
    "logistic": Text("logistic trend", fr="tendance logistique"),
    "piecewise": Text("piecewise linear trend", fr="tendance linéaire par morceaux"),
    "mayer": Text("Mayer line", fr="droite de Mayer"),
    "endpoints": Text("line through the endpoints", fr="droite des points extrêmes"),
}
_MODEL_EQUATIONS = {"additive": "x = Z + S + e", "multiplicative": "x = Z × S × e", "mixed": "x = Z × S + e"}
STATISTIC_NAMES = {
    "r": Text("Correlation r", fr="Corrélation r"),
    "r2": "R²",
    "adjusted_r2": Text("Adjusted R²", fr="R² ajusté"),
    "f": "F",
    "f_p_value": Text("p-value of F", fr="Probabilité critique de F"),
    "s": Text("Residual standard error s", fr="Écart-type résiduel s"),
    "mse": Text("Mean squared error", fr="Erreur quadratique moyenne"),
    "mae": Text("Mean absolute error", fr="Erreur absolue moyenne"),
}
SERIES, TREND, FITTED = Text("Series", fr="Série"), Text("Trend", fr="Tendance"), Text("Fitted", fr="Valeur ajustée")
SEASON, MEAN, RESIDUAL = Text("Season", fr="Saison"), Text("Mean", fr="Moyenne"), Text("Residual", fr="Résidu")
FORECAST, MODEL = Text("Forecast", fr="Prévision"), Text("Model", fr="Modèle")
LOWER, UPPER = Text("Lower bound", fr="Borne inférieure"), Text("Upper bound", fr="Borne supérieure")
DEVIATION, P_VALUE = Text("Standard deviation", fr="Écart-type"), Text("p-value", fr="Probabilité critique")
ESTIMATE, STANDARD_ERROR = Text("Estimate", fr="Estimation"), Text("Standard error", fr="Erreur type")
COEFFICIENTS_TITLE = Text("Seasonal coefficients", fr="Coefficients saisonniers")
CVS_TITLE = Text("Seasonally adjusted series (CVS)", fr="Série corrigée des variations saisonnières (CVS)")
FORECAST_TITLE = Text("Forecasts", fr="Prévisions")
WARNING, TERM, PARAMETERS = (
    Text("Warning", fr="Attention"),
    Text("Term", fr="Terme"),
    Text("Parameters", fr="Paramètres"),
)
TOTAL_SQUARES = Text("Total sum of squares", fr="Somme des carrés totale (SCT)")
RESIDUAL_SQUARES = Text("Residual sum of squares", fr="Somme des carrés résiduelle (SCR)")
FREEDOM = Text("Degrees of freedom", fr="Degrés de liberté")


def method_sentence(fit: Fit) -> Text:
    options, sample = fit.options, fit.sample
    name = fit.method.title
    if sample.period == 1 and fit.curve and fit.method.seasons != "waves":
        name = (
            Text("Regression", fr="Régression") if sample.regressors else Text("Trend fit", fr="Ajustement de tendance")
        )
    details = (
        (fit.curve, _TREND_NAMES[options.trend_kind]),
        (options.average == "median", Text("medians", fr="médianes")),
        (not options.normalize, Text("coefficients not normalised", fr="coefficients non corrigés")),
        (sample.weights is not None, Text("weighted", fr="avec pondération")),
    )
    return join([name, *(words for applies, words in details if applies)], ", ")


def model_sentence(fit: Fit) -> Text:
    name, equation = MODEL_NAMES[fit.options.model], _MODEL_EQUATIONS[fit.options.model]
    if fit.sample.period == 1 and fit.method.seasons != "waves":
        equation = equation.replace(" + S", "").replace(" × S", "")
    opening = Text(
        "{name} ({equation})", name=altered(name, str.capitalize), equation=equation, fr="{name} ({equation})"
    )
    if fit.model_choice:
        return join([opening, Text(": ", fr=" : "), fit.model_choice.reason, "."], "")
    return join(
        [
            opening,
            "." if fit.notes or len(fit.method.models) == 1 else Text(", as requested.", fr=", comme demandé."),
        ],
        "",
    )


def one_line(fit: Fit) -> Text:
    name = MODEL_NAMES[fit.options.model]
    return join([method_sentence(fit), Text("{name} model", name=name, fr="modèle {name}")], " · ")


def titled(title: str, name: str) -> Text:
    return join([title, name], " — ")


def figure(value: float, spec: str) -> Text:
    return Text("n/a", fr="n. d.") if math.isnan(value) else number(value, spec)


def mean_of(label: str) -> Text:
    return Text("Mean of {label}", label=label, fr="Moyenne de {label}")


def effect_of(label: str) -> Text:
    return Text("Effect: {label}", label=label, fr="Effet : {label}")


def against(first: str, second: str) -> Text:
    return Text("{first} against {second}", first=first, second=second, fr="{first} selon {second}")


def see_warnings(count: int, sheet: str) -> Text:
    return Text(
        "{count} warnings: see the {sheet} sheet.",
        count=count,
        sheet=sheet,
        fr="{count} avertissements : voir la feuille {sheet}.",
    )


def equation_ending(fit: Fit, first_label: str, with_effects: bool) -> Text:
    origin = Text(", with t = 1 at {first_label}", first_label=first_label, fr=", avec t = 1 en {first_label}")
    effects = Text(
        "; other effects are in the t table below", fr=" ; les autres effets sont dans le tableau des tests plus bas"
    )
    timed = fit.sample.times is None and fit.options.trend != "none" and first_label != "1"
    return join([origin if timed else "", effects if fit.effects and not with_effects else ""], "")


LIVE = Text(
    "Live formulas: correct a value in your table and coefficients, CVS and forecasts follow. "
    "The model and any searched setting stay as chosen here. A new conversion replaces these sheets.",
    fr="Formules actives : corrigez une valeur de votre tableau, et coefficients, CVS et prévisions suivent. "
    "Le modèle et les réglages cherchés restent ceux choisis ici. Une nouvelle conversion remplace ces feuilles.",
)
VALUES_AS_ASKED = Text(
    "Values only, as requested: after changing your data, run xl-deseason convert again.",
    fr="Valeurs seules, comme demandé : après avoir modifié vos données, relancez xl-deseason convert.",
)
NO_FORMULA = Text(
    "Values only, as this fit has no reasonable formula: after changing your data, run xl-deseason convert again.",
    fr="Valeurs seules, cet ajustement ne s’écrivant pas raisonnablement en formules : après avoir modifié vos "
    "données, relancez xl-deseason convert.",
)

"""How a fit is described, in sheets and in `summary()` alike."""

from __future__ import annotations

import math

from xl_deseason.core.messages import Text, join, number, say
from xl_deseason.diagnostics.findings import MODEL_NAMES
from xl_deseason.methods import Fit

METHOD_NAMES = {
    "buys-ballot": Text("Buys-Ballot (least squares)", "Buys-Ballot (moindres carrés)"),
    "buys-ballot-means": Text("Buys-Ballot (formula from the means)", "Buys-Ballot (formule des moyennes)"),
    "moving-average": Text("Centred moving averages", "Moyennes mobiles centrées"),
    "trend-ratio": Text("Differences or ratios to the trend", "Écarts ou rapports à la tendance"),
    "simple-average": Text("Simple averages", "Moyennes simples"),
    "link-relatives": Text("Link relatives", "Chaînes de rapports"),
    "harmonic": Text("Harmonic regression", "Régression harmonique"),
    "ses": Text("Simple exponential smoothing", "Lissage exponentiel simple"),
    "holt": Text("Holt's smoothing", "Lissage de Holt"),
    "holt-winters": Text("Holt-Winters smoothing", "Lissage de Holt-Winters"),
    "theta": Text("Theta method", "Méthode Thêta"),
    "auto": Text("Automatic combination", "Combinaison automatique"),
    "stl": Text("STL decomposition", "Décomposition STL"),
    "x13": Text("X-13ARIMA-SEATS", "X-13ARIMA-SEATS"),
}
_TREND_NAMES = {
    "linear": Text("linear trend", "tendance linéaire"),
    "none": Text("no trend", "sans tendance"),
    "quadratic": Text("quadratic trend", "tendance quadratique"),
    "poly": Text("polynomial trend", "tendance polynomiale"),
    "logarithmic": Text("logarithmic trend", "tendance logarithmique"),
    "exponential": Text("exponential trend", "tendance exponentielle"),
    "gompertz": Text("Gompertz trend", "tendance de Gompertz"),
    "logistic": Text("logistic trend", "tendance logistique"),
    "piecewise": Text("piecewise linear trend", "tendance linéaire par morceaux"),
    "mayer": Text("Mayer line", "droite de Mayer"),
    "endpoints": Text("line through the endpoints", "droite des points extrêmes"),
}
_MODEL_EQUATIONS = {"additive": "x = Z + S + e", "multiplicative": "x = Z × S × e", "mixed": "x = Z × S + e"}
STATISTIC_NAMES = {
    "r": Text("Correlation r", "Corrélation r"),
    "r2": "R²",
    "adjusted_r2": Text("Adjusted R²", "R² ajusté"),
    "f": "F",
    "f_p_value": Text("p-value of F", "Probabilité critique de F"),
    "s": Text("Residual standard error s", "Écart-type résiduel s"),
    "mse": Text("Mean squared error", "Erreur quadratique moyenne"),
    "mae": Text("Mean absolute error", "Erreur absolue moyenne"),
}
SERIES, TREND, FITTED = Text("Series", "Série"), Text("Trend", "Tendance"), Text("Fitted", "Valeur ajustée")
SEASON, MEAN, RESIDUAL = Text("Season", "Saison"), Text("Mean", "Moyenne"), Text("Residual", "Résidu")
FORECAST, MODEL = Text("Forecast", "Prévision"), Text("Model", "Modèle")
LOWER, UPPER = Text("Lower bound", "Borne inférieure"), Text("Upper bound", "Borne supérieure")
DEVIATION, P_VALUE = Text("Standard deviation", "Écart-type"), Text("p-value", "Probabilité critique")
ESTIMATE, STANDARD_ERROR = Text("Estimate", "Estimation"), Text("Standard error", "Erreur type")
COEFFICIENTS_TITLE = Text("Seasonal coefficients", "Coefficients saisonniers")
CVS_TITLE = Text("Seasonally adjusted series (CVS)", "Série corrigée des variations saisonnières (CVS)")
FORECAST_TITLE = Text("Forecasts", "Prévisions")
WARNING, TERM, PARAMETERS = Text("Warning", "Attention"), Text("Term", "Terme"), Text("Parameters", "Paramètres")
TOTAL_SQUARES = Text("Total sum of squares", "Somme des carrés totale (SCT)")
RESIDUAL_SQUARES = Text("Residual sum of squares", "Somme des carrés résiduelle (SCR)")
FREEDOM = Text("Degrees of freedom", "Degrés de liberté")


def method_sentence(fit: Fit) -> Text:
    options, sample = fit.options, fit.sample
    name = METHOD_NAMES[options.method]
    if sample.period == 1 and fit.curve and options.method != "harmonic":
        name = Text("Regression", "Régression") if sample.regressors else Text("Trend fit", "Ajustement de tendance")
    details = (
        (fit.curve, _TREND_NAMES[options.trend_kind]),
        (options.average == "median", Text("medians", "médianes")),
        (not options.normalize, Text("coefficients not normalised", "coefficients non corrigés")),
        (sample.weights is not None, Text("weighted", "avec pondération")),
    )
    return join([name, *(words for applies, words in details if applies)], ", ")


def model_sentence(fit: Fit) -> Text:
    name, equation = MODEL_NAMES[fit.options.model], _MODEL_EQUATIONS[fit.options.model]
    if fit.sample.period == 1 and fit.options.method != "harmonic":
        equation = equation.replace(" + S", "").replace(" × S", "")
    opening = Text(f"{name.capitalize()} ({equation})", f"{name.fr.capitalize()} ({equation})")
    if fit.model_choice:
        return join([opening, Text(": ", " : "), fit.model_choice.reason, "."], "")
    return join(
        [
            opening,
            "." if fit.notes or fit.options.method in ("ses", "holt") else Text(", as requested.", ", comme demandé."),
        ],
        "",
    )


def one_line(fit: Fit) -> Text:
    name = MODEL_NAMES[fit.options.model]
    return join([method_sentence(fit), Text(f"{name} model", f"modèle {name.fr}")], " · ")


def titled(title: str, name: str) -> Text:
    return join([title, name], " — ")


def figure(value: float, spec: str) -> Text:
    return Text("n/a", "n. d.") if math.isnan(value) else number(value, spec)


def mean_of(label: str) -> Text:
    return Text(f"Mean of {label}", f"Moyenne de {say(label, 'fr')}")


def effect_of(label: str) -> Text:
    return Text(f"Effect: {label}", f"Effet : {say(label, 'fr')}")


def against(first: str, second: str) -> Text:
    return Text(f"{first} against {second}", f"{say(first, 'fr')} selon {say(second, 'fr')}")


def see_warnings(count: int, sheet: str) -> Text:
    return Text(f"{count} warnings: see the {sheet} sheet.", f"{count} avertissements : voir la feuille {sheet}.")


def equation_ending(fit: Fit, first_label: str, with_effects: bool) -> Text:
    origin = Text(f", with t = 1 at {first_label}", f", avec t = 1 en {first_label}")
    effects = Text(
        "; other effects are in the t table below", " ; les autres effets sont dans le tableau des tests plus bas"
    )
    timed = fit.sample.times is None and fit.options.trend != "none" and first_label != "1"
    return join([origin if timed else "", effects if fit.effects and not with_effects else ""], "")


LIVE = Text(
    "Live formulas: correct a value in your table and coefficients, CVS and forecasts follow. "
    "The model and any searched setting stay as chosen here. A new conversion replaces these sheets.",
    "Formules actives : corrigez une valeur de votre tableau, et coefficients, CVS et prévisions suivent. "
    "Le modèle et les réglages cherchés restent ceux choisis ici. Une nouvelle conversion remplace ces feuilles.",
)
VALUES_AS_ASKED = Text(
    "Values only, as requested: after changing your data, run xl-deseason convert again.",
    "Valeurs seules, comme demandé : après avoir modifié vos données, relancez xl-deseason convert.",
)
NO_FORMULA = Text(
    "Values only, as this fit has no reasonable formula: after changing your data, run xl-deseason convert again.",
    "Valeurs seules, cet ajustement ne s’écrivant pas raisonnablement en formules : "
    "après avoir modifié vos données, relancez xl-deseason convert.",
)

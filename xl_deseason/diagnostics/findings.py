"""The tests put into a few plain sentences."""

from __future__ import annotations

import numpy as np

from xl_deseason.core.messages import Text, altered, counted, join, number, p_value
from xl_deseason.core.notices import has_code
from xl_deseason.diagnostics.diagnosis import Diagnosis
from xl_deseason.methods.dispatch import CONSTANT, EXACT_FIT
from xl_deseason.methods.result import is_rounding_noise

MODEL_NAMES = {
    "additive": Text("additive", fr="additif"),
    "multiplicative": Text("multiplicative", fr="multiplicatif"),
    "mixed": Text("mixed", fr="mixte"),
}


def findings(diagnosis: Diagnosis) -> list[tuple[Text, Text]]:
    """Questions and their answers: seasonality, model, intervals, what to try next."""
    if has_code(diagnosis.fit.warnings, CONSTANT.code):
        return [(Text("Constant series", fr="Série constante"), CONSTANT)]
    return [
        (Text("Is there seasonality?", fr="Y a-t-il une saisonnalité ?"), _seasonality(diagnosis)),
        (Text("Which model?", fr="Quel modèle ?"), _model(diagnosis)),
        (Text("Can the intervals be trusted?", fr="Les intervalles sont-ils fiables ?"), _intervals(diagnosis)),
        (Text("What to try next?", fr="Qu’essayer ensuite ?"), join(_advice(diagnosis) or [_NOTHING_TO_CHANGE])),
    ]


def _seasonality(diagnosis: Diagnosis) -> Text:
    fit = diagnosis.fit
    if fit.sample.period == 1 and fit.method.seasons == "waves":
        length = number(fit.parameters["period"], ".4g")
        return Text(
            "The series has no calendar seasons; its main fitted cycle lasts {length} values.",
            length=length,
            fr="La série n’a pas de saisons calendaires ; son principal cycle ajusté dure {length} valeurs.",
        )
    if fit.sample.period == 1:
        return Text("No: the series has no seasons (period 1).", fr="Non : la série n’a pas de saisons (période 1).")
    if fit.exact and is_rounding_noise(float(np.ptp(fit.coefficients)), np.append(fit.sample.values, 1)):
        return Text("No: the trend alone gives every value.", fr="Non : la tendance seule donne chaque valeur.")
    if fit.exact:
        return Text("Yes: the same pattern repeats exactly.", fr="Oui : le même profil se répète exactement.")
    nested, changes = diagnosis.test("nested_f"), diagnosis.test("changes_f")
    if nested is None:
        return Text("No test can tell on these data.", fr="Aucun test ne permet de le dire sur ces données.")
    p = p_value(nested.p_value)
    if nested.rejects:
        return Text(
            "Yes: seasons explain clearly more than the trend alone ({p}).",
            p=p,
            fr="Oui : les saisons expliquent nettement plus que la tendance seule ({p}).",
        )
    if changes and changes.rejects and diagnosis.rejects("durbin_watson"):
        p = p_value(changes.p_value)
        return Text(
            "Yes, but it is small beside the moves of the level: it shows in the successive changes ({p}).",
            p=p,
            fr="Oui, mais elle est faible devant les mouvements du niveau : elle apparaît dans les variations "
            "successives ({p}).",
        )
    return Text(
        "None is shown ({p}): the coefficients may be no more than noise.",
        p=p,
        fr="Elle n’est pas établie ({p}) : les coefficients ne sont peut-être que du bruit.",
    )


def _model(diagnosis: Diagnosis) -> Text:
    choice, used = diagnosis.model_choice, diagnosis.fit.options.model
    name, other, reason = MODEL_NAMES[used], MODEL_NAMES[choice.model], choice.reason
    if used == choice.model:
        return Text("{name}: {reason}.", name=altered(name, str.capitalize), reason=reason, fr="{name} : {reason}.")
    if choice.slope is None:
        return Text(
            "The {name} model is used; {reason}.",
            name=name,
            reason=reason,
            fr="Le modèle {name} est utilisé ; {reason}.",
        )
    return Text(
        "The {name} model is used; the test points to the {other} one, as {reason}.",
        name=name,
        other=other,
        reason=reason,
        fr="Le modèle {name} est utilisé ; le test indique plutôt le modèle {other}, car {reason}.",
    )


def _intervals(diagnosis: Diagnosis) -> Text:
    if diagnosis.fit.exact:
        return EXACT_FIT
    if diagnosis.residuals is None:
        return Text("There are too few values to check them.", fr="Il y a trop peu de valeurs pour le vérifier.")
    faults = [
        fault
        for names, fault in (
            (("ljung_box",), Text("are autocorrelated", fr="sont autocorrélés")),
            (("breusch_pagan", "white"), Text("have unequal variance", fr="n’ont pas une variance constante")),
            (("shapiro_wilk",), Text("are not normal", fr="ne suivent pas une loi normale")),
        )
        if diagnosis.rejects(*names)
    ]
    if not faults and diagnosis.rejects("durbin_watson"):
        faults = [Text("are correlated from one value to the next", fr="sont corrélés d’une valeur à la suivante")]
    if not faults and diagnosis.fit.sample.count < 20:
        return Text(
            "No test rejects their assumptions, but on so few values the tests detect little.",
            fr="Aucun test ne rejette leurs hypothèses, mais sur si peu de valeurs les tests détectent peu de chose.",
        )
    if not faults:
        return Text(
            "Yes, as long as the past pattern holds: no test rejects independent, normal residuals of equal variance.",
            fr="Oui, tant que le passé se prolonge : aucun test ne rejette des résidus indépendants, normaux et de "
            "variance constante.",
        )
    listed = join([join(faults[:-1], ", "), faults[-1]], Text(" and ", fr=" et ")) if len(faults) > 1 else faults[0]
    return Text(
        "Only roughly: the residuals {listed}, so the intervals may be too narrow and the p-values too small.",
        listed=listed,
        fr="Seulement en ordre de grandeur : les résidus {listed} ; les intervalles peuvent donc être trop étroits et "
        "les probabilités critiques trop petites.",
    )


def _advice(diagnosis: Diagnosis) -> list[Text]:
    fit, holdout, choice, left = diagnosis.fit, diagnosis.holdout, diagnosis.model_choice, diagnosis.residuals
    advice = []
    if holdout and holdout.auto and holdout.clearly_better(holdout.auto):
        gain = number(1 - holdout.auto.last.mae / holdout.chosen.last.mae, ".0%")
        advice.append(
            counted(
                "For forecasts, use {@method:auto}: its error on the last value was {gain} lower.",
                "For forecasts, use {@method:auto}: its error on the last {count} values was {gain} lower.",
                holdout.horizon,
                gain=gain,
                fr=(
                    "Pour prévoir, utilisez {@method:auto} : son erreur sur la dernière valeur est inférieure de {gain}.",
                    "Pour prévoir, utilisez {@method:auto} : son erreur sur les {count} dernières valeurs est "
                    "inférieure de {gain}.",
                ),
            )
        )
    elif holdout and holdout.clearly_better(holdout.naive):
        advice.append(_NAIVE_WINS)
    if (
        choice.slope
        and choice.model != fit.options.model != "mixed"
        and choice.model in fit.method.models
        and fit.options.method != "auto"
    ):
        advice.append(Text("Compare with {@model:{model}}.", model=choice.model, fr="Comparez avec {@model:{model}}."))
    elif diagnosis.rejects("breusch_pagan", "white") and "weights" in fit.method.takes:
        shrinks = choice.slope and choice.slope.value < 0
        logs_may_help = left and not left.logged and np.nanmin(fit.sample.values) > 0 and not shrinks
        advice.append(_LOGS_OR_WEIGHTS if logs_may_help else _WEIGHTS)
    if diagnosis.rejects("ljung_box", "durbin_watson") and fit.curve and fit.options.trend != "none":
        advice.append(_more_flexible("holt-winters") if fit.sample.period > 1 else _more_flexible("holt"))
    if left and len(left.extreme):
        advice.append(
            counted(
                "Check the value far outside the pattern, first among the outlying residuals.",
                "Check the {count} values far outside the pattern, first among the outlying residuals.",
                len(left.extreme),
                fr=(
                    "Vérifiez la valeur très éloignée du modèle, en tête des résidus atypiques.",
                    "Vérifiez les {count} valeurs très éloignées du modèle, en tête des résidus atypiques.",
                ),
            )
        )
    return advice


_NOTHING_TO_CHANGE = Text("Nothing calls for a change.", fr="Rien n’appelle de changement.")
_NAIVE_WINS = Text(
    "Repeating the latest values forecast better on the hold-out: treat the forecasts with care.",
    fr="Répéter les dernières valeurs a mieux prévu sur l’échantillon test : prenez les prévisions avec prudence.",
)
_LOGS_OR_WEIGHTS = Text(
    "Against unequal variance, try logs ({@model:multiplicative}) or weighted least squares ({@weights}).",
    fr="Contre la variance inégale, essayez les logarithmes ({@model:multiplicative}) ou les moindres carrés pondérés "
    "({@weights}).",
)
_WEIGHTS = Text(
    "Against unequal variance, try weighted least squares ({@weights}).",
    fr="Contre la variance inégale, essayez les moindres carrés pondérés ({@weights}).",
)


def _more_flexible(method: str) -> Text:
    return Text(
        "The residuals keep a pattern: try another trend ({@trend:quadratic} or piecewise), or a level that evolves "
        "({@method:{method}}).",
        method=method,
        fr="Les résidus gardent une structure : essayez une autre tendance ({@trend:quadratic} ou piecewise) ou un "
        "niveau qui évolue ({@method:{method}}).",
    )

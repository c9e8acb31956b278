"""From a sample and options to a fit: decides the model, runs the method, adds the warnings common to all."""

from __future__ import annotations

import importlib
from dataclasses import replace

import numpy as np

from xl_deseason.core.errors import DataError, OptionError
from xl_deseason.core.messages import Text
from xl_deseason.core.options.fitting import SMOOTHING_METHODS, TWO_STEP_METHODS, Options
from xl_deseason.methods.result import Fit, is_rounding_noise
from xl_deseason.methods.sample import Sample
from xl_deseason.methods.solvers.model_choice import ModelChoice, choose_model
from xl_deseason.methods.solvers.trends import GrowthCurve

_DECIDE_THEIR_MODEL = ("auto", "theta")
_DEFINED_BY_RATIOS = ("simple-average", "link-relatives")
_WITHOUT_SEASONS = ("ses", "holt")
_CLASSICAL = (*TWO_STEP_METHODS, "simple-average", "buys-ballot-means")
LARGEST_VALUE = 1e100  # squares and their sums must stay finite


def fit_sample(sample: Sample, options: Options) -> Fit:
    _check(sample, options)
    options, choice, notes = _decide_model(sample, options)
    if options.model in ("multiplicative", "mixed") and options.method != "auto":
        sample.require_positive(
            Text("The mixed model", fr="Le modèle mixte")
            if options.model == "mixed"
            else Text("The multiplicative model", fr="Le modèle multiplicatif"),
            Text(
                "Use the additive model, or leave the cell blank if the value is unknown.",
                fr="Utilisez le modèle additif, ou laissez la cellule vide si la valeur est inconnue.",
            ),
        )
    fit = _run_with_effects(sample, options)
    return replace(
        fit, model_choice=choice or fit.model_choice, notes=notes + fit.notes, warnings=fit.warnings + _warnings(fit)
    )


def _run(sample: Sample, options: Options) -> Fit:
    if sample.period == 1 and options.method in _CLASSICAL:
        from xl_deseason.methods.solvers.two_step import trend_only

        return trend_only(sample, options)
    module = "solvers.smoothing" if options.method in SMOOTHING_METHODS else options.method.replace("-", "_")
    fit: Fit = importlib.import_module(f"xl_deseason.methods.{module}").fit(sample, options)
    return fit


def _check(sample: Sample, options: Options) -> None:
    sample.require(2, Text("A series", fr="Une série"))
    if np.nanmax(np.abs(sample.values)) > LARGEST_VALUE:
        raise DataError(
            Text(
                "A value is infinite or above 1e100. Correct it or leave it blank.",
                fr="Une valeur est infinie ou dépasse 1e100. Corrigez-la ou laissez-la vide.",
            )
        )
    options.check_companions(bool(sample.regressors), sample.weights is not None, sample.times is not None)
    if sample.period == 1 and options.method == "holt-winters":
        raise OptionError(
            Text(
                "holt-winters needs seasons and this series has none. Use holt, or give the period.",
                fr="holt-winters demande des saisons et cette série n’en a pas. Utilisez holt, ou indiquez la période.",
            )
        )


def _decide_model(sample: Sample, options: Options) -> tuple[Options, ModelChoice | None, tuple[str, ...]]:
    if options.model != "auto" or options.method in _DECIDE_THEIR_MODEL:
        return options, None, ()
    if options.method in _WITHOUT_SEASONS:
        return replace(options, model="additive"), None, ()
    if options.method in _DEFINED_BY_RATIOS and sample.period > 1 and np.nanmin(sample.values) > 0:
        note = Text(
            "This method is defined by ratios, hence the multiplicative model.",
            fr="Cette méthode est définie par des rapports, d’où le modèle multiplicatif.",
        )
        return replace(options, model="multiplicative"), None, (note,)
    choice = choose_model(sample)
    return replace(options, model=choice.model), choice, ()


def _run_with_effects(sample: Sample, options: Options) -> Fit:
    if options.calendar:
        from xl_deseason.methods.effects.calendar import calendar_regressors

        sample = replace(sample, regressors=sample.regressors + calendar_regressors(sample, options))
    if not options.outliers:
        return _run(sample, options)
    from xl_deseason.methods.buys_ballot import require_linear
    from xl_deseason.methods.effects.outliers import find_outliers, listing

    require_linear(options)
    found = find_outliers(_run(sample, options))
    fit = _run(replace(sample, regressors=sample.regressors + found), options)
    return replace(fit, notes=(*fit.notes, listing(found)))


def _warnings(fit: Fit) -> tuple[str, ...]:
    sample, warnings = fit.sample, []
    if is_rounding_noise(float(np.nanmax(sample.values) - np.nanmin(sample.values)), sample.values):
        warnings.append(CONSTANT)
    elif fit.exact:
        warnings.append(EXACT_FIT)
    fewest = np.bincount(sample.seasons[sample.observed], minlength=sample.period).min()
    if fewest == 1 and sample.period > 1 and fit.options.method not in (*_WITHOUT_SEASONS, "harmonic"):
        warnings.append(SEEN_ONCE)
    if isinstance(fit.curve, GrowthCurve) and not _levels_off(fit.curve):
        warnings.append(_NO_CEILING)
    return tuple(warnings)


def _levels_off(curve: GrowthCurve) -> bool:
    _, beta, shift = curve.values
    return bool(beta < 1 and (curve.kind == "gompertz" or shift < 0))


CONSTANT = Text(
    "The series is constant: there is nothing to adjust and no test applies.",
    fr="La série est constante : il n’y a rien à corriger et aucun test ne s’applique.",
)
EXACT_FIT = Text(
    "Exact fit: the model reproduces every value, so no test applies and the intervals have no width.",
    fr="Ajustement exact : le modèle reproduit chaque valeur ; aucun test ne s’applique et les intervalles sont de "
    "largeur nulle.",
)
SEEN_ONCE = Text(
    "Some seasons are observed only once, so their coefficients rest on a single value.",
    fr="Certaines saisons ne sont observées qu’une fois : leur coefficient repose sur une seule valeur.",
)
_NO_CEILING = Text(
    "The fitted curve is not an S-curve that levels off: the series shows no saturation. Distrust distant forecasts.",
    fr="La courbe ajustée n’est pas une courbe en S qui plafonne : la série ne montre pas de saturation. "
    "Méfiez-vous des prévisions lointaines.",
)

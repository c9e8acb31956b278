"""The templates on regression, the choice of model, smoothing and the harmonic model."""

from __future__ import annotations

from statistics import fmean

from xl_deseason.core.messages import Text
from xl_deseason.course.expressions import Ref
from xl_deseason.course.templates.page import MEAN, Page
from xl_deseason.course.templates.seasonal import FORECAST, INTERCEPT, SLOPE, state_model

_CORRELATION = Text("Correlation r", fr="Corrélation r")
_T_STATISTIC, _T_CRITICAL = Text("t of the slope", fr="t de la pente"), Text("Critical t", fr="t critique")


def regression(page: Page) -> None:
    count = page.problem.length
    page.given |= {Ref("t", index): value for index, value in enumerate(page.data.x)}
    page.section(
        Text("1. The table of sums", fr="1. Le tableau des sommes"),
        Text(
            "There are n = {count} points. Complete the table.",
            count=count,
            fr="Il y a n = {count} points. Complétez le tableau.",
        ),
    )
    page.dates([("X", "t"), ("Y", "y"), ("XY", "t*y"), ("X²", "t*t"), ("Y²", "y*y")], total=True, dated=False)
    page.section(Text("2. The least-squares line Y = a·X + b", fr="2. La droite des moindres carrés Y = a·X + b"))
    page.singles(
        (Text("Mean of X", fr="Moyenne de X"), "mean:t", "X̄ = ΣX / n"),
        (Text("Mean of Y", fr="Moyenne de Y"), "mean:y", "Ȳ = ΣY / n"),
        (Text("Variance of X", fr="Variance de X"), "x_variance", "V(X) = ΣX² / n − X̄²"),
        (Text("Variance of Y", fr="Variance de Y"), "y_variance", "V(Y) = ΣY² / n − Ȳ²"),
        ("Covariance", "covariance", "cov = ΣXY / n − X̄·Ȳ"),
        (SLOPE, "slope", "cov / V(X)"),
        (INTERCEPT, "intercept", "Ȳ − a·X̄"),
    )
    page.section(Text("3. Quality of the fit, and tests at 5%", fr="3. Qualité de l’ajustement et tests à 5 %"))
    page.singles(
        (_CORRELATION, "r", "cov / √(V(X)·V(Y))"),
        ("R²", "r2", "r²"),
        (_T_STATISTIC, "t_statistic", "r·√((n − 2) / (1 − r²))"),
        (
            _T_CRITICAL,
            "t_critical",
            Text("two-sided, n − 2 degrees of freedom", fr="bilatéral, n − 2 degrés de liberté"),
        ),
        ("F", "f", "(n − 2)·R² / (1 − R²)"),
        (
            Text("Critical F", fr="F critique"),
            "f_critical",
            Text("1 and n − 2 degrees of freedom", fr="1 et n − 2 degrés de liberté"),
        ),
    )
    page.section(Text("4. Prediction", fr="4. Prévision"))
    page.singles(
        (Text("For X =", fr="Pour X ="), Ref("t", count), ""),
        (Text("Predicted Y", fr="Y prévu"), Ref("fitted", count), "a·X + b"),
    )


def model_choice(page: Page) -> None:
    years, x, y = page.problem.years, page.problem.x, page.problem.on
    page.prose(
        Text(
            "If the yearly swing grows with the level, the model is multiplicative; if not, it is additive.",
            fr="Si l’amplitude annuelle croît avec le niveau, le modèle est multiplicatif ; sinon, il est additif.",
        )
    )
    page.section(
        Text("1. Mean and standard deviation of each year", fr="1. Moyenne et écart-type de chaque année"),
        Text(
            "For the standard deviation σ, divide by the number of seasons, not by that number less 1.",
            fr="Pour l’écart-type σ, divisez par le nombre de saisons, et non par ce nombre moins 1.",
        ),
    )
    page.grid("y", [(Text("{mean} x̄", mean=MEAN, fr="{mean} x̄"), x), ("σ", y)])
    page.section(Text("2. The least-squares line σ = a·x̄ + b", fr="2. La droite des moindres carrés σ = a·x̄ + b"))
    page.years([("x̄·σ", f"{x}*{y}"), ("x̄²", f"{x}*{x}"), ("σ²", f"{y}*{y}")], range(years), total=True)
    page.skip()
    page.singles(
        (SLOPE, "slope", "cov(x̄, σ) / V(x̄)"),
        (INTERCEPT, "intercept", Text("mean of the σ − a × mean of the x̄", fr="moyenne des σ − a × moyenne des x̄")),
        (_CORRELATION, "r", "cov(x̄, σ) / √(V(x̄)·V(σ))"),
    )
    page.section(
        Text("3. The test", fr="3. Le test"),
        Text(
            "There are N = {years} years. Choose the multiplicative model only if the slope is positive and "
            "significant at 5%, that is, if t exceeds the critical t.",
            years=years,
            fr="Il y a N = {years} années. Ne retenez le modèle multiplicatif que si la pente est positive et "
            "significative à 5 %, c’est-à-dire si t dépasse le t critique.",
        ),
    )
    page.singles(
        (_T_STATISTIC, "t_statistic", "r·√((N − 2) / (1 − r²))"),
        (
            _T_CRITICAL,
            "t_critical",
            Text("two-sided, N − 2 degrees of freedom", fr="bilatéral, N − 2 degrés de liberté"),
        ),
        (
            Text("Model chosen", fr="Modèle retenu"),
            "choice",
            Text("write the model’s name", fr="écrivez le nom du modèle"),
        ),
    )


def smoothing(page: Page) -> None:
    method = page.problem.method
    page.given |= {Ref("alpha"): 0.4, Ref("beta"): 0.2, Ref("season_weight"): 0.3}
    if method == "holt-winters":
        state_model(page)
    constants = [("α", "alpha", ""), ("β", "beta", ""), ("γ", "season_weight", "")]
    lines = [
        (Text("Level L", fr="Niveau L"), "level"),
        (Text("Slope B", fr="Pente B"), "growth"),
        ("Coefficient S", "index"),
    ]
    size = {"ses": 1, "holt": 2, "holt-winters": 3}[method]
    page.section(Text("1. Smoothing", fr="1. Lissage"), *_recursions(page))
    page.singles(*constants[:size])
    if method == "holt-winters":
        _starting_values(page)
    page.skip()
    errors = [
        (Text("Error y − ŷ", fr="Erreur y − ŷ"), "residual"),
        (Text("Squared error", fr="Erreur au carré"), "residual*residual"),
    ]
    page.dates([("t", "t"), ("y", "y"), *lines[:size], (Text("Forecast ŷ", fr="Prévision ŷ"), "fitted"), *errors])
    page.skip()
    page.singles((Text("Mean squared error", fr="Erreur quadratique moyenne"), "mean:residual*residual", ""))
    ahead = {
        "ses": "L(n)",
        "holt": "L(n) + h·B(n)",
        "holt-winters": "(L(n) + h·B(n)) × S" if page.problem.multiplies else "L(n) + h·B(n) + S",
    }[method]
    latest = Text(" S is the season’s latest coefficient.", fr=" S est le dernier coefficient de la saison.")
    page.section(
        Text("2. Forecasts", fr="2. Prévisions"),
        Text(
            "From the last date n, the forecast h dates ahead is {ahead}.{latest}",
            ahead=ahead,
            latest=latest if size == 3 else "",
            fr="Depuis la dernière date n, la prévision à l’horizon h vaut {ahead}.{latest}",
        ),
    )
    page.dates([("t", "t"), (FORECAST, "fitted")], page.future)


def _recursions(page: Page) -> list[str]:
    slope = "B(t) = β·(L(t) − L(t−1)) + (1 − β)·B(t−1)"
    if page.problem.method == "ses":
        start = Text("Simple smoothing. Start from L(1) = y(1).", fr="Lissage simple. Partez de L(1) = y(1).")
        return [start, "L(t) = α·y(t) + (1 − α)·L(t−1)", "ŷ(t) = L(t−1)"]
    if page.problem.method == "holt":
        start = Text(
            "Holt’s smoothing. Start from L(1) = y(1) and B(1) = y(2) − y(1).",
            fr="Lissage de Holt. Partez de L(1) = y(1) et de B(1) = y(2) − y(1).",
        )
        return [start, "L(t) = α·y(t) + (1 − α)·(L(t−1) + B(t−1))", slope, "ŷ(t) = L(t−1) + B(t−1)"]
    off, on = "/×" if page.problem.multiplies else "−+"
    period = page.problem.period
    return [
        Text(
            "Holt-Winters smoothing. The starting values below stand for L(0), B(0) and the year before the data.",
            fr="Lissage de Holt-Winters. Les valeurs initiales ci-dessous valent pour L(0), B(0) et l’année qui "
            "précède.",
        ),
        f"L(t) = α·(y(t) {off} S(t−{period})) + (1 − α)·(L(t−1) + B(t−1))",
        slope,
        f"S(t) = γ·(y(t) {off} L(t)) + (1 − γ)·S(t−{period})",
        f"ŷ(t) = (L(t−1) + B(t−1)) {on} S(t−{period})",
    ]


def _starting_values(page: Page) -> None:
    """From the first two years, rounded as a statement would print them."""
    period, values = page.problem.period, page.data.values
    first = fmean(values[:period])
    growth = (fmean(values[period : 2 * period]) - first) / period
    level = first - growth * (period + 1) / 2
    page.given |= {Ref("start_level"): float(f"{level:.4g}"), Ref("start_growth"): float(f"{growth:.2g}")}
    for date, value in enumerate(values[:period]):
        trend = max(level + growth * (date + 1), first / 2) if page.problem.multiplies else level + growth * (date + 1)
        index = value / trend if page.problem.multiplies else value - trend
        page.given[Ref("start_index", page.problem.season(date))] = float(f"{index:.3g}")
    page.singles(("L(0)", "start_level", ""), ("B(0)", "start_growth", ""))
    page.skip()
    page.seasons([(Text("Starting S", fr="S initial"), "start_index")])


def harmonic(page: Page) -> None:
    period = page.problem.period
    page.prose(
        Text(
            "The model is y = a·t + b + c·sin(αt + β), a wave of period {period} around a line. "
            "Angles are in radians. With c₁ = c·sin β and c₂ = c·cos β it becomes linear: y = a·t + b + c₁·cos αt + "
            "c₂·sin αt.",
            period=period,
            fr="Le modèle est y = a·t + b + c·sin(αt + β), une onde de période {period} autour d’une droite. "
            "Les angles sont en radians. Avec c₁ = c·sin β et c₂ = c·cos β, il devient linéaire : y = a·t + b + "
            "c₁·cos αt + c₂·sin αt.",
        )
    )
    page.section(
        Text("1. The regressors", fr="1. Les variables explicatives"),
        Text("The last two columns wait for question 2.", fr="Les deux dernières colonnes attendent la question 2."),
    )
    page.singles((Text("Angular frequency α", fr="Pulsation α"), "pulsation", f"2π / {period}"))
    page.skip()
    waves = [("t", "t"), ("cos αt", "cos"), ("sin αt", "sin")]
    page.dates(
        [("y", "y"), *waves, (Text("Fitted ŷ", fr="Ajusté ŷ"), "fitted"), (Text("Residual", fr="Résidu"), "residual")]
    )
    page.section(
        Text("2. Least squares", fr="2. Moindres carrés"),
        Text(
            "Regress y on t, cos αt and sin αt together (LINEST), then complete the table above.",
            fr="Régressez y sur t, cos αt et sin αt à la fois (DROITEREG), puis complétez le tableau.",
        ),
    )
    page.singles(
        (SLOPE, "slope", ""),
        (INTERCEPT, "intercept", ""),
        ("c₁", "c1", Text("the coefficient of cos αt", fr="le coefficient de cos αt")),
        ("c₂", "c2", Text("the coefficient of sin αt", fr="le coefficient de sin αt")),
        ("Amplitude c", "amplitude", "√(c₁² + c₂²)"),
        ("Phase β", "phase", Text("between −π and π; mind the quadrant", fr="entre −π et π ; attention au quadrant")),
        ("R²", "r2", "1 − Σ(y − ŷ)² / Σ(y − ȳ)²"),
    )
    page.section(Text("3. Forecasts", fr="3. Prévisions"))
    page.dates([*waves, (FORECAST, "fitted")], page.future)

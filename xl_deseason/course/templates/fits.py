"""The templates on regression, the choice of model, smoothing and the harmonic model."""

from statistics import fmean

from xl_deseason.core.messages import Text
from xl_deseason.course.expressions import Ref
from xl_deseason.course.templates.exercise_page import MEAN, ExercisePage
from xl_deseason.course.templates.seasonal import FORECAST, INTERCEPT, SLOPE, state_model

_CORRELATION = Text("Correlation r")
_T_STATISTIC, _T_CRITICAL = Text("t of the slope"), Text("Critical t")


def regression(page: ExercisePage) -> None:
    count = page.problem.length
    page.given |= {Ref("t", index): value for index, value in enumerate(page.data.x)}
    page.section(Text("1. The table of sums"), Text("There are n = {count} points. Complete the table.", count=count))
    page.dates([("X", "t"), ("Y", "y"), ("XY", "t*y"), ("X²", "t*t"), ("Y²", "y*y")], total=True, dated=False)
    page.section(Text("2. The least-squares line Y = a·X + b"))
    page.singles(
        (Text("Mean of X"), "mean:t", "X̄ = ΣX / n"),
        (Text("Mean of Y"), "mean:y", "Ȳ = ΣY / n"),
        (Text("Variance of X"), "x_variance", "V(X) = ΣX² / n − X̄²"),
        (Text("Variance of Y"), "y_variance", "V(Y) = ΣY² / n − Ȳ²"),
        ("Covariance", "covariance", "cov = ΣXY / n − X̄·Ȳ"),
        (SLOPE, "slope", "cov / V(X)"),
        (INTERCEPT, "intercept", "Ȳ − a·X̄"),
    )
    page.section(Text("3. Quality of the fit, and tests at 5%"))
    page.singles(
        (_CORRELATION, "r", "cov / √(V(X)·V(Y))"),
        ("R²", "r2", "r²"),
        (_T_STATISTIC, "t_statistic", "r·√((n − 2) / (1 − r²))"),
        (_T_CRITICAL, "t_critical", Text("two-sided, n − 2 degrees of freedom")),
        ("F", "f", "(n − 2)·R² / (1 − R²)"),
        (Text("Critical F"), "f_critical", Text("1 and n − 2 degrees of freedom")),
    )
    page.section(Text("4. Prediction"))
    page.singles((Text("For X ="), Ref("t", count), ""), (Text("Predicted Y"), Ref("fitted", count), "a·X + b"))


def model_choice(page: ExercisePage) -> None:
    years, x, y = page.problem.years, page.problem.x, page.problem.on
    page.prose(Text("If the yearly swing grows with the level, the model is multiplicative; if not, it is additive."))
    page.section(
        Text("1. Mean and standard deviation of each year"),
        Text("For the standard deviation σ, divide by the number of seasons, not by that number less 1."),
    )
    page.grid("y", [(Text("{mean} x̄", mean=MEAN), x), ("σ", y)])
    page.section(Text("2. The least-squares line σ = a·x̄ + b"))
    page.years([("x̄·σ", f"{x}*{y}"), ("x̄²", f"{x}*{x}"), ("σ²", f"{y}*{y}")], range(years), total=True)
    page.skip()
    page.singles(
        (SLOPE, "slope", "cov(x̄, σ) / V(x̄)"),
        (INTERCEPT, "intercept", Text("mean of the σ − a × mean of the x̄")),
        (_CORRELATION, "r", "cov(x̄, σ) / √(V(x̄)·V(σ))"),
    )
    page.section(
        Text("3. The test"),
        Text(
            "There are N = {years} years. Choose the multiplicative model only if the slope is positive and "
            "significant at 5%, that is, if t exceeds the critical t.",
            years=years,
        ),
    )
    page.singles(
        (_T_STATISTIC, "t_statistic", "r·√((N − 2) / (1 − r²))"),
        (_T_CRITICAL, "t_critical", Text("two-sided, N − 2 degrees of freedom")),
        (Text("Model chosen"), "choice", Text("write the model’s name")),
    )


def smoothing(page: ExercisePage) -> None:
    method = page.problem.method
    page.given |= {Ref("alpha"): 0.4, Ref("beta"): 0.2, Ref("season_weight"): 0.3}
    if method == "holt-winters":
        state_model(page)
    constants = [("α", "alpha", ""), ("β", "beta", ""), ("γ", "season_weight", "")]
    lines = [(Text("Level L"), "level"), (Text("Slope B"), "growth"), ("Coefficient S", "index")]
    size = {"ses": 1, "holt": 2, "holt-winters": 3}[method]
    page.section(Text("1. Smoothing"), *_recursions(page))
    page.singles(*constants[:size])
    if method == "holt-winters":
        _starting_values(page)
    page.skip()
    errors = [(Text("Error y − ŷ"), "residual"), (Text("Squared error"), "residual*residual")]
    page.dates([("t", "t"), ("y", "y"), *lines[:size], (Text("Forecast ŷ"), "fitted"), *errors])
    page.skip()
    page.singles((Text("Mean squared error"), "mean:residual*residual", ""))
    ahead = {
        "ses": "L(n)",
        "holt": "L(n) + h·B(n)",
        "holt-winters": "(L(n) + h·B(n)) × S" if page.problem.multiplies else "L(n) + h·B(n) + S",
    }[method]
    latest = Text(" S is the season’s latest coefficient.")
    page.section(
        Text("2. Forecasts"),
        Text(
            "From the last date n, the forecast h dates ahead is {ahead}.{latest}",
            ahead=ahead,
            latest=latest if size == 3 else "",
        ),
    )
    page.dates([("t", "t"), (FORECAST, "fitted")], page.future)


def _recursions(page: ExercisePage) -> list[str]:
    slope = "B(t) = β·(L(t) − L(t−1)) + (1 − β)·B(t−1)"
    if page.problem.method == "ses":
        start = Text("Simple smoothing. Start from L(1) = y(1).")
        return [start, "L(t) = α·y(t) + (1 − α)·L(t−1)", "ŷ(t) = L(t−1)"]
    if page.problem.method == "holt":
        start = Text("Holt’s smoothing. Start from L(1) = y(1) and B(1) = y(2) − y(1).")
        return [start, "L(t) = α·y(t) + (1 − α)·(L(t−1) + B(t−1))", slope, "ŷ(t) = L(t−1) + B(t−1)"]
    off, on = "/×" if page.problem.multiplies else "−+"
    period = page.problem.period
    return [
        Text("Holt-Winters smoothing. The starting values below stand for L(0), B(0) and the year before the data."),
        f"L(t) = α·(y(t) {off} S(t−{period})) + (1 − α)·(L(t−1) + B(t−1))",
        slope,
        f"S(t) = γ·(y(t) {off} L(t)) + (1 − γ)·S(t−{period})",
        f"ŷ(t) = (L(t−1) + B(t−1)) {on} S(t−{period})",
    ]


def _starting_values(page: ExercisePage) -> None:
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
    page.seasons([(Text("Starting S"), "start_index")])


def harmonic(page: ExercisePage) -> None:
    period = page.problem.period
    page.prose(
        Text(
            "The model is y = a·t + b + c·sin(αt + β), a wave of period {period} around a line. "
            "Angles are in radians. With c₁ = c·sin β and c₂ = c·cos β it becomes linear: y = a·t + b + c₁·cos αt + "
            "c₂·sin αt.",
            period=period,
        )
    )
    page.section(Text("1. The regressors"), Text("The last two columns wait for question 2."))
    page.singles((Text("Angular frequency α"), "pulsation", f"2π / {period}"))
    page.skip()
    waves = [("t", "t"), ("cos αt", "cos"), ("sin αt", "sin")]
    page.dates([("y", "y"), *waves, (Text("Fitted ŷ"), "fitted"), (Text("Residual"), "residual")])
    page.section(
        Text("2. Least squares"),
        Text("Regress y on t, cos αt and sin αt together (LINEST), then complete the table above."),
    )
    page.singles(
        (SLOPE, "slope", ""),
        (INTERCEPT, "intercept", ""),
        ("c₁", "c1", Text("the coefficient of cos αt")),
        ("c₂", "c2", Text("the coefficient of sin αt")),
        ("Amplitude c", "amplitude", "√(c₁² + c₂²)"),
        ("Phase β", "phase", Text("between −π and π; mind the quadrant")),
        ("R²", "r2", "1 − Σ(y − ŷ)² / Σ(y − ȳ)²"),
    )
    page.section(Text("3. Forecasts"))
    page.dates([*waves, (FORECAST, "fitted")], page.future)

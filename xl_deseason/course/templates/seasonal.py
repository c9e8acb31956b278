"""The templates that lead to seasonal coefficients."""

from xl_deseason.core.messages import Text
from xl_deseason.course.expressions import Ref
from xl_deseason.course.templates.exercise_page import MEAN, TOTAL, ExercisePage

FORECAST, FORECASTS = Text("Forecast"), Text("Forecasts")
_TREND, _COEFFICIENT = Text("Trend"), Text("Coefficient S′")
SLOPE, INTERCEPT = Text("Slope a"), Text("Intercept b")


def state_model(page: ExercisePage) -> None:
    if page.problem.multiplies:
        wording = Text("The model is multiplicative: y = trend × seasonal coefficient × irregular.")
    else:
        wording = Text("The model is additive: y = trend + seasonal coefficient + irregular.")
    page.prose(wording)


def buys_ballot(page: ExercisePage) -> None:
    logged, years, period = page.problem.multiplies, page.problem.years, page.problem.period
    z = "log" if logged else "y"
    state_model(page)
    page.section(
        Text("1. The table and its margins"),
        Text(
            "There are N = {years} years of p = {period} seasons. Work out each year’s mean x̄ₙ and its product by "
            "the year’s rank n, then each season’s mean x̄ⱼ and the grand mean x̄.",
            years=years,
            period=period,
        ),
    )
    if logged:
        page.grid("y")
        page.prose(Text("Work on the logarithms, x = ln y:"))
    page.grid(
        z,
        [("x̄ₙ", f"{z}.year_mean"), ("n", "n"), ("n·x̄ₙ", f"n*{z}.year_mean")],
        [("x̄ⱼ", f"{z}.season_mean", [f"mean:{z}"])],
    )
    page.section(Text("2. The trend a·t + b, with t = 1 at the first value"))
    page.singles(
        (Text("Sum of the n·x̄ₙ"), f"sum:n*{z}.year_mean", ""),
        (SLOPE, "slope", "12 / (p·N·(N² − 1)) × (Σ n·x̄ₙ − N(N + 1)/2 × x̄)"),
        (INTERCEPT, "intercept", "x̄ − a·(N·p + 1)/2"),
    )
    page.section(
        Text("3. Seasonal coefficients"),
        Text("Each season has its own constant δⱼ = x̄ⱼ − a·(j + p·(N − 1)/2). Then γⱼ = δⱼ − b, and the γⱼ sum to 0."),
    )
    lines = [("j", "j"), ("δⱼ", "delta"), ("γⱼ", "gamma")]
    if logged:
        page.prose(Text("S′ is exp γⱼ over the mean of the exp γⱼ."))
        lines += [("exp γⱼ", "raw"), (_COEFFICIENT, "coefficient")]
    page.seasons(lines, (MEAN, "mean"))
    page.section(Text("4. Seasonally adjusted series (CVS)"))
    page.prose("CVS = y / S′" if logged else "CVS = y − γⱼ")
    page.grid("cvs")
    in_logs = Text("The trend is exp(a·t + b) times the mean of the exp γⱼ. Multiply it by the season’s S′.")
    _forecasts(page, 5, in_logs if logged else None)


def moving_average(page: ExercisePage) -> None:
    period, sign = page.problem.period, "/" if page.problem.multiplies else "−"
    halves = Text(
        " As {period} is even, take {next_time} values and give half weight to the first and the last.",
        period=period,
        next_time=period + 1,
    )
    state_model(page)
    page.section(
        Text("1. Moving averages"),
        Text(
            "Work out the centred moving average M of order {period}, then y {sign} M.{halves} The last column waits "
            "for question 2.",
            period=period,
            sign=sign,
            halves="" if period % 2 else halves,
        ),
    )
    average = Text("Moving average M")
    page.dates([("t", "t"), ("y", "y"), (average, f"ma{period}"), (f"y {sign} M", "detrended"), ("CVS", "cvs")])
    _coefficients(page, 2, "M")
    page.section(Text("3. Trend"), Text("Fit the line a·t + b to the CVS by least squares."))
    page.singles((SLOPE, "slope", "cov(t, CVS) / var(t)"), (INTERCEPT, "intercept", Text("mean of the CVS − a·t̄")))
    _forecasts(page, 4)


def trend_ratio(page: ExercisePage) -> None:
    sign = "/" if page.problem.multiplies else "−"
    state_model(page)
    page.section(
        Text("1. Trend"),
        Text(
            "Fit the line T = a·t + b to the raw series by least squares, then work out T and y {sign} T at each "
            "date. The last column waits for question 2.",
            sign=sign,
        ),
    )
    page.dates([("t", "t"), ("y", "y"), ("t·y", "t*y"), ("t²", "t*t")], total=True)
    page.skip()
    page.singles((SLOPE, "slope", "(Σ t·y / n − t̄·ȳ) / (Σ t² / n − t̄²)"), (INTERCEPT, "intercept", "ȳ − a·t̄"))
    page.skip()
    page.dates([("t", "t"), (Text("Trend T"), "trend"), (f"y {sign} T", "detrended"), ("CVS", "cvs")])
    _coefficients(page, 2, "T")
    _forecasts(page, 3)


def simple_average(page: ExercisePage) -> None:
    multiplies, years = page.problem.multiplies, page.problem.years
    state_model(page)
    page.section(
        Text("1. Means and coefficients"),
        Text(
            "Work out each year’s total, each season’s mean and the grand mean. A season’s coefficient is its mean "
            "over the grand mean. Its share of the year is its coefficient over the number of seasons."
        )
        if multiplies
        else Text(
            "Work out each year’s total, each season’s mean and the grand mean. A season’s coefficient is its mean "
            "less the grand mean."
        ),
    )
    footers = [(MEAN, "y.season_mean", ()), (Text("Coefficient"), "coefficient", ())]
    page.grid("y", [("n", "n"), (TOTAL, "y.year_sum")], footers + [(Text("Share"), "share", ())] * multiplies)
    page.skip()
    page.singles((Text("Grand mean"), "mean:y", ""))
    page.section(Text("2. Seasonally adjusted series (CVS)"))
    page.prose(f"CVS = y {'/' if multiplies else '−'} coefficient")
    page.grid("cvs")
    page.section(
        Text("3. The yearly total"), Text("Fit the line a·n + b to the yearly totals by least squares, and extend it.")
    )
    coming = range(years, page.problem.year(page.future[-1]) + 1)
    page.singles(
        (SLOPE, "slope", "cov(n, total) / var(n)"),
        (INTERCEPT, "intercept", Text("mean total − a·n̄")),
        *((Text("Forecast total, n = {next_time}", next_time=n + 1), Ref("line", n), "a·n + b") for n in coming),
    )
    page.section(
        Text("4. Forecasts"),
        Text("Divide the year’s total by the number of seasons, then multiply by the season’s coefficient.")
        if multiplies
        else Text("Divide the year’s total by the number of seasons, then add the season’s coefficient."),
    )
    page.dates([(FORECAST, "fitted")], page.future)


def _coefficients(page: ExercisePage, number: int, trend: str) -> None:
    if page.problem.multiplies:
        wording = Text(
            "A season’s raw coefficient S is the mean of its y / {trend}. Divide each S by the mean of the S, so that "
            "the final coefficients S′ average 1. Then complete the table above with CVS = y / S′.",
            trend=trend,
        )
    else:
        wording = Text(
            "A season’s raw coefficient S is the mean of its y − {trend}. Take the mean of the S from each S, so that "
            "the final coefficients S′ sum to 0. Then complete the table above with CVS = y − S′.",
            trend=trend,
        )
    page.section(Text("{number}. Seasonal coefficients", number=number), wording)
    page.seasons([(Text("Raw S"), "raw"), (Text("Final S′"), "coefficient")], (MEAN, "mean"))


def _forecasts(page: ExercisePage, number: int, wording: Text | None = None) -> None:
    multiplied = Text("Extend the line, and multiply by the season’s coefficient.")
    added = Text("Extend the line, and add the season’s coefficient.")
    page.section(
        Text("{number}. {forecasts}", number=number, forecasts=FORECASTS),
        wording or (multiplied if page.problem.multiplies else added),
    )
    page.dates([("t", "t"), (_TREND, "trend"), (FORECAST, "fitted")], page.future)

"""The templates that lead to seasonal coefficients."""

from __future__ import annotations

from xl_deseason.core.messages import Text
from xl_deseason.course.expressions import Ref
from xl_deseason.course.templates.page import MEAN, TOTAL, Page

FORECAST, FORECASTS = Text("Forecast", fr="Prévision"), Text("Forecasts", fr="Prévisions")
_TREND, _COEFFICIENT = Text("Trend", fr="Tendance"), Text("Coefficient S′", fr="Coefficient S′")
SLOPE, INTERCEPT = Text("Slope a", fr="Pente a"), Text("Intercept b", fr="Ordonnée à l’origine b")


def state_model(page: Page) -> None:
    if page.problem.multiplies:
        wording = Text(
            "The model is multiplicative: y = trend × seasonal coefficient × irregular.",
            fr="Le modèle est multiplicatif : y = tendance × coefficient saisonnier × aléa.",
        )
    else:
        wording = Text(
            "The model is additive: y = trend + seasonal coefficient + irregular.",
            fr="Le modèle est additif : y = tendance + coefficient saisonnier + aléa.",
        )
    page.prose(wording)


def buys_ballot(page: Page) -> None:
    logged, years, period = page.problem.multiplies, page.problem.years, page.problem.period
    z = "log" if logged else "y"
    state_model(page)
    page.section(
        Text("1. The table and its margins", fr="1. Le tableau et ses marges"),
        Text(
            "There are N = {years} years of p = {period} seasons. Work out each year’s mean x̄ₙ and its product by "
            "the year’s rank n, then each season’s mean x̄ⱼ and the grand mean x̄.",
            years=years,
            period=period,
            fr="Le tableau compte N = {years} années de p = {period} saisons. Calculez la moyenne x̄ₙ de chaque année "
            "et son produit par le rang n, puis la moyenne x̄ⱼ de chaque saison et la moyenne générale x̄.",
        ),
    )
    if logged:
        page.grid("y")
        page.prose(Text("Work on the logarithms, x = ln y:", fr="Travaillez sur les logarithmes, x = ln y :"))
    page.grid(
        z,
        [("x̄ₙ", f"{z}.year_mean"), ("n", "n"), ("n·x̄ₙ", f"n*{z}.year_mean")],
        [("x̄ⱼ", f"{z}.season_mean", [f"mean:{z}"])],
    )
    page.section(
        Text(
            "2. The trend a·t + b, with t = 1 at the first value",
            fr="2. La tendance a·t + b, avec t = 1 à la première valeur",
        )
    )
    page.singles(
        (Text("Sum of the n·x̄ₙ", fr="Somme des n·x̄ₙ"), f"sum:n*{z}.year_mean", ""),
        (SLOPE, "slope", "12 / (p·N·(N² − 1)) × (Σ n·x̄ₙ − N(N + 1)/2 × x̄)"),
        (INTERCEPT, "intercept", "x̄ − a·(N·p + 1)/2"),
    )
    page.section(
        Text("3. Seasonal coefficients", fr="3. Coefficients saisonniers"),
        Text(
            "Each season has its own constant δⱼ = x̄ⱼ − a·(j + p·(N − 1)/2). Then γⱼ = δⱼ − b, and the γⱼ sum to 0.",
            fr="Chaque saison a sa constante δⱼ = x̄ⱼ − a·(j + p·(N − 1)/2). "
            "Puis γⱼ = δⱼ − b ; la somme des γⱼ est nulle.",
        ),
    )
    lines = [("j", "j"), ("δⱼ", "delta"), ("γⱼ", "gamma")]
    if logged:
        page.prose(
            Text("S′ is exp γⱼ over the mean of the exp γⱼ.", fr="S′ est le rapport de exp γⱼ à la moyenne des exp γⱼ.")
        )
        lines += [("exp γⱼ", "raw"), (_COEFFICIENT, "coefficient")]
    page.seasons(lines, (MEAN, "mean"))
    page.section(Text("4. Seasonally adjusted series (CVS)", fr="4. Série corrigée des variations saisonnières (CVS)"))
    page.prose("CVS = y / S′" if logged else "CVS = y − γⱼ")
    page.grid("cvs")
    in_logs = Text(
        "The trend is exp(a·t + b) times the mean of the exp γⱼ. Multiply it by the season’s S′.",
        fr="La tendance vaut exp(a·t + b) fois la moyenne des exp γⱼ. Multipliez-la par le S′ de la saison.",
    )
    _forecasts(page, 5, in_logs if logged else None)


def moving_average(page: Page) -> None:
    period, sign = page.problem.period, "/" if page.problem.multiplies else "−"
    halves = Text(
        " As {period} is even, take {next_time} values and give half weight to the first and the last.",
        period=period,
        next_time=period + 1,
        fr=" Comme {period} est pair, prenez {next_time} valeurs, la première et la dernière comptant pour moitié.",
    )
    state_model(page)
    page.section(
        Text("1. Moving averages", fr="1. Moyennes mobiles"),
        Text(
            "Work out the centred moving average M of order {period}, then y {sign} M.{halves} The last column waits "
            "for question 2.",
            period=period,
            sign=sign,
            halves="" if period % 2 else halves,
            fr="Calculez la moyenne mobile centrée M d’ordre {period}, puis y {sign} M.{halves} La dernière colonne "
            "attend la question 2.",
        ),
    )
    average = Text("Moving average M", fr="Moyenne mobile M")
    page.dates([("t", "t"), ("y", "y"), (average, f"ma{period}"), (f"y {sign} M", "detrended"), ("CVS", "cvs")])
    _coefficients(page, 2, "M")
    page.section(
        Text("3. Trend", fr="3. Tendance"),
        Text(
            "Fit the line a·t + b to the CVS by least squares.",
            fr="Ajustez la droite a·t + b à la série CVS par les moindres carrés.",
        ),
    )
    page.singles(
        (SLOPE, "slope", "cov(t, CVS) / var(t)"),
        (INTERCEPT, "intercept", Text("mean of the CVS − a·t̄", fr="moyenne de la CVS − a·t̄")),
    )
    _forecasts(page, 4)


def trend_ratio(page: Page) -> None:
    sign = "/" if page.problem.multiplies else "−"
    state_model(page)
    page.section(
        Text("1. Trend", fr="1. Tendance"),
        Text(
            "Fit the line T = a·t + b to the raw series by least squares, then work out T and y {sign} T at each "
            "date. The last column waits for question 2.",
            sign=sign,
            fr="Ajustez la droite T = a·t + b à la série brute par les moindres carrés, puis calculez T et y {sign} T "
            "à chaque date. La dernière colonne attend la question 2.",
        ),
    )
    page.dates([("t", "t"), ("y", "y"), ("t·y", "t*y"), ("t²", "t*t")], total=True)
    page.skip()
    page.singles((SLOPE, "slope", "(Σ t·y / n − t̄·ȳ) / (Σ t² / n − t̄²)"), (INTERCEPT, "intercept", "ȳ − a·t̄"))
    page.skip()
    page.dates([("t", "t"), (Text("Trend T", fr="Tendance T"), "trend"), (f"y {sign} T", "detrended"), ("CVS", "cvs")])
    _coefficients(page, 2, "T")
    _forecasts(page, 3)


def simple_average(page: Page) -> None:
    multiplies, years = page.problem.multiplies, page.problem.years
    state_model(page)
    page.section(
        Text("1. Means and coefficients", fr="1. Moyennes et coefficients"),
        Text(
            "Work out each year’s total, each season’s mean and the grand mean. A season’s coefficient is its mean "
            "over the grand mean. Its share of the year is its coefficient over the number of seasons.",
            fr="Calculez le total de chaque année, la moyenne de chaque saison et la moyenne générale. Le coefficient "
            "d’une saison est sa moyenne divisée par la moyenne générale. "
            "Sa part de l’année est son coefficient divisé par le nombre de saisons.",
        )
        if multiplies
        else Text(
            "Work out each year’s total, each season’s mean and the grand mean. A season’s coefficient is its mean "
            "less the grand mean.",
            fr="Calculez le total de chaque année, la moyenne de chaque saison et la moyenne générale. Le coefficient "
            "d’une saison est sa moyenne moins la moyenne générale.",
        ),
    )
    footers = [(MEAN, "y.season_mean", ()), (Text("Coefficient", fr="Coefficient"), "coefficient", ())]
    page.grid(
        "y", [("n", "n"), (TOTAL, "y.year_sum")], footers + [(Text("Share", fr="Part"), "share", ())] * multiplies
    )
    page.skip()
    page.singles((Text("Grand mean", fr="Moyenne générale"), "mean:y", ""))
    page.section(Text("2. Seasonally adjusted series (CVS)", fr="2. Série corrigée des variations saisonnières (CVS)"))
    page.prose(f"CVS = y {'/' if multiplies else '−'} coefficient")
    page.grid("cvs")
    page.section(
        Text("3. The yearly total", fr="3. Le total annuel"),
        Text(
            "Fit the line a·n + b to the yearly totals by least squares, and extend it.",
            fr="Ajustez la droite a·n + b aux totaux annuels par les moindres carrés, puis prolongez-la.",
        ),
    )
    coming = range(years, page.problem.year(page.future[-1]) + 1)
    page.singles(
        (SLOPE, "slope", "cov(n, total) / var(n)"),
        (INTERCEPT, "intercept", Text("mean total − a·n̄", fr="total moyen − a·n̄")),
        *(
            (
                Text("Forecast total, n = {next_time}", next_time=n + 1, fr="Total prévu, n = {next_time}"),
                Ref("line", n),
                "a·n + b",
            )
            for n in coming
        ),
    )
    page.section(
        Text("4. Forecasts", fr="4. Prévisions"),
        Text(
            "Divide the year’s total by the number of seasons, then multiply by the season’s coefficient.",
            fr="Divisez le total de l’année par le nombre de saisons, puis multipliez par le coefficient de la saison.",
        )
        if multiplies
        else Text(
            "Divide the year’s total by the number of seasons, then add the season’s coefficient.",
            fr="Divisez le total de l’année par le nombre de saisons, puis ajoutez le coefficient de la saison.",
        ),
    )
    page.dates([(FORECAST, "fitted")], page.future)


def _coefficients(page: Page, number: int, trend: str) -> None:
    if page.problem.multiplies:
        wording = Text(
            "A season’s raw coefficient S is the mean of its y / {trend}. Divide each S by the mean of the S, so that "
            "the final coefficients S′ average 1. Then complete the table above with CVS = y / S′.",
            trend=trend,
            fr="Le coefficient brut S d’une saison est la moyenne de ses y / {trend}. Divisez chaque S par la moyenne "
            "des S : les coefficients définitifs S′ ont pour moyenne 1. "
            "Complétez alors le tableau avec CVS = y / S′.",
        )
    else:
        wording = Text(
            "A season’s raw coefficient S is the mean of its y − {trend}. Take the mean of the S from each S, so that "
            "the final coefficients S′ sum to 0. Then complete the table above with CVS = y − S′.",
            trend=trend,
            fr="Le coefficient brut S d’une saison est la moyenne de ses y − {trend}. Retranchez de chaque S la "
            "moyenne des S : les coefficients définitifs S′ ont une somme nulle. "
            "Complétez alors le tableau avec CVS = y − S′.",
        )
    page.section(
        Text("{number}. Seasonal coefficients", number=number, fr="{number}. Coefficients saisonniers"), wording
    )
    page.seasons(
        [(Text("Raw S", fr="S brut"), "raw"), (Text("Final S′", fr="S′ définitif"), "coefficient")], (MEAN, "mean")
    )


def _forecasts(page: Page, number: int, wording: Text | None = None) -> None:
    multiplied = Text(
        "Extend the line, and multiply by the season’s coefficient.",
        fr="Prolongez la droite, et multipliez par le coefficient de la saison.",
    )
    added = Text(
        "Extend the line, and add the season’s coefficient.",
        fr="Prolongez la droite, et ajoutez le coefficient de la saison.",
    )
    page.section(
        Text("{number}. {forecasts}", number=number, forecasts=FORECASTS, fr="{number}. {forecasts}"),
        wording or (multiplied if page.problem.multiplies else added),
    )
    page.dates([("t", "t"), (_TREND, "trend"), (FORECAST, "fitted")], page.future)

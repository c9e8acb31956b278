"""The words and symbols of courses' headings, in French and English, as `labels.plain` spells them."""

import re

from xl_deseason.reading.vocabulary import tokens

MODEL_WORDS = {
    "additive": r"\badditi(?:fs?|ves?)\b|\badd\b\.?",
    "multiplicative": r"\bmultiplicati(?:fs?|ves?)\b|\bmult\b\.?",
}
FILLERS = frozenset(
    tokens(
        "de du des la le les l d en au aux a par pour sur of the to from in for by per on avec with chaque each "
        "serie series valeur valeurs value values donnees data ventes vente sales ca chiffre chiffres affaires "
        "composante component observe observee observes observees observed actual observation observations calcul "
        "calcule calculee calcules calculees calculer calculez compute calculated completer "
    )
)
# What may stand in brackets after a heading without changing what it asks for.
ASIDES = re.compile(
    r"(?:en |in )?(?:[km]?[€$£]|[km]?eur\w*|d[ah]|dinars?|dollars?|units?|unites?|tonnes?|[kmg]wh|kg|m3"
    r"|(?:milliers?|millions?|thousands?)\b[\w '€$£]*|[€$£]? ?'?000s?)"
    r"|(?:arrondi|round)[\w ,.]*|(?:a )?\d (?:decimal\w*|d\.?p\.?)|a completer"
    r"|to complete|mco|ols|moindres carres|least squares"
    r"|buys.ballot"
)
# A title with one of these is about something we do not compute.
BLOCKERS = re.compile(
    r"ponder|weight|cumul|%|pourcent|percent|base 100|exponent|croissance|growth"
    r"|naive?|relati[fv]|absolu|carres? des|squared"
)

_I = r"(?:[tijnk]|ij|nj)?"  # a subscript
SYMBOLS = [
    (re.compile(pattern), role)
    for pattern, role in (
        (r"ti?", "t"),
        (r"xbar[ni]\.?|ybar[ni]\.?|mi", "y.year_mean"),
        (r"[xy]bar\.?j|mj", "y.season_mean"),
        (r"[xy]bar(?:bar|\.\.)", "mean:y"),
        (r"xbar", "mean:x"),
        (r"ybar", "mean:y"),
        (r"tbar", "mean:t"),
        (r"[sc]bar", "correction"),
        (rf"[xy]hat{_I}|y\^{_I}", "fitted"),
        (rf"(?:[xy]{_I})?c\.?v\.?s{_I}|[xy]{_I}\*|sa", "cvs"),
        (rf"x{_I}", "x"),
        (rf"y{_I}", "y"),
        (r"ti?y[ti]?|y[ti]ti?", "t*y"),
        (r"ti?x[ti]?", "t*x"),
        (r"xi?yi?", "x*y"),
        (r"ti?2", "t*t"),
        (r"xi?2", "x*x"),
        (r"yi?2", "y*y"),
        (r"[ni][xy]bar[ni]?", "n*y.year_mean"),
        (r"(?:ln|log)\(?[xy][ti]?\)?", "log"),
        (r"(?:mm?c|cmm|cma|mac)[-(]?(?P<order>\d\d?)?\)?t?", "centred"),
        (r"(?:mm|ma)\(?(?P<order>\d\d?)\)?c|2[x*](?:4|12)-?ma", "centred"),
        (r"(?:mm|ma|m)[-(_]?(?P<order>\d\d?)?\)?t?", "ma"),
        (r"(?P<order>\d\d?)[qm]?-?ma", "ma"),
        (r"tt|z[thi]?|zhatt?", "trend"),
        (rf"(?:s|cs?|is?){_I}(?:'|\*){_I}", "final"),
        (r"s[tijk]?|cs[tij]?|cj|si", "coefficient"),
        (rf"gamma{_I}", "gamma"),
        (rf"delta{_I}", "delta"),
        (r"e[ti]?|epsilon[ti]?", "residual"),
        (r"sigma[ni]?", "sd"),
        (r"sigma\(?[x]\)?", "sd:x"),
        (r"sigma\(?[y]\)?", "sd:y"),
        (r"sigma\(?[t]\)?", "sd:t"),
        (r"v(?:ar)?(?:\(x\)|x)", "variance:x"),
        (r"v(?:ar)?(?:\(y\)|y)", "variance:y"),
        (r"v(?:ar)?\(t\)", "variance:t"),
        (r"cov(?:\(?[txy][,;]?(?:[txy]|cvs)\)?)?", "covariance"),
        (r"r|r\(?[tx][,;]?y\)?", "r"),
        (r"r\^?2", "r2"),
        (r"a|alpha|a_?[01]|b_?[01]|beta_?[01]?|b", "letter"),
        (r"n", "n"),
        (r"j", "j"),
        (r"i", "i"),
        (r"p", "period"),
        (r"f", "f"),
        (r"mse|eqm", "mean:residual*residual"),
        (r"mae|mad|eam", "mean:miss"),
        (r"scr|sse|rss", "sum:residual*residual"),
        (r"sct|sst|tss", "total_squares"),
    )
]

_SEASONAL = r"(?:saisonni\w+|saison|sais?|seasonal|trimestriel\w*|mensuel\w*|quarterly|monthly)"
_COEFFICIENT = (
    rf"(?:(?:coef\w*|indices?|facteurs?|variations?|effets?) {_SEASONAL}|coef\w*"
    r"|indices?|index|saisonnalite|seasonality"
    rf"|seasonal|saisonniere|{_SEASONAL} (?:coef\w*|index|indices|indexes|factors?|effects?|variations?))"
)
_RAW = (
    r"(?:brut\w*|provisoires?|non (?:corrig|normalis|centr)\w+|raw|unadjusted"
    r"|provisional|preliminary|un ?normali[sz]ed|initial)"
)
_FINAL = (
    r"(?:corr|corrig\w+|definiti\w+|normali[sz]\w+|centres?|cent(?:re|ere)d|fina[lu]\w*"
    r"|adjusted|ajustes?|corrected|rectifies?)"
)
_MEAN = r"(?:moyennes?|moy|moyens?|means?|averages?|avg)"
_MOVING = r"(?:(?:moyennes?|moy) (?:mobiles?|mob|glissantes?)|moving (?:averages?|avg|means?)|mm|ma)"
_CENTRED = r"(?:centrees?|cent(?:re|ere)d)"
_UNITS = (
    r"(?:points?|pt|periodes?|periods?|trimestres?|mois|quarters?|qtr|months?"
    r"|termes?|terms?|ans|annees|years?|jours|days?)"
)
_ORDER = rf"(?:(?:ordre|order|longueur) )?(?P<order>\d\d?)(?: {_UNITS})?"
_GAP = r"(?:ecarts?|differences?|deviations?)"
_RATIO = r"(?:rapports?|ratios?|quotients?)"
_BASE = rf"(?: (?:saisonni\w+|tendance|trend|droite|mmc|cma|(?:{_CENTRED} )?{_MOVING}(?: {_CENTRED})?)(?: \d\d?)?)?"
_YEARLY = r"(?:annuel\w*|annees?|annual|yearly|year|lignes?|row)"
_BY_SEASON = r"(?:trimestr\w+|mensuel\w*|mois|saison\w*|season\w*|quarter\w*|month\w*|colonnes?|column)"
_SD = r"(?:ecarts? types?|standard deviations?|std(?: dev\w*)?|st ?dev|sd|s d)"
_TREND = r"(?:tendances?|trend|tendanciel\w*)"
_FORECAST = r"(?:previsions?|prev|prevu\w*|previsionnel\w*|forecasts?|forecasted|predictions?|predicted|projections?)"
_ADJUSTED = (
    r"(?:cvs|desaisonnali\w+|dessaisonali\w+|desaisonali\w+|corrig\w+ variations saisonnieres|corrigees?"
    r"|de ?seasonali[sz]ed|(?:seasonally )?adjusted)"
)


def _either_side(word: str, qualifier: str) -> str:
    return f"{word} {qualifier}|{qualifier} {word}"


# Headings less their filler words; the first that fits wins.
PHRASES = [
    (re.compile(pattern), role, model[0] if model else None)
    for pattern, role, *model in (
        (
            r"rangs?(?: \w+)?|rank|temps|time(?: (?:index|period))?|(?:period|quarter|month) (?:number|no"
            r"|index)|n(?:o|umero)?(?: (?:periode|ordre|trimestre|mois))",
            "t",
        ),
        (r"annees?|ans?|years?|exercice", "year"),
        (r"trimestres?|trim|mois|saisons?|semestres?|jours?|quarters?|qtr|months?|seasons?|days?", "season"),
        (r"dates?|periodes?|periods?|semaines?|weeks?", "date"),
        (r"brute?s?|raw|original|initiale|demande|demand", "y"),
        (rf"{_MOVING} non {_CENTRED}(?: {_ORDER})?|un ?{_CENTRED} {_MOVING}", "uncentred"),
        (rf"{_MOVING} {_ORDER} non {_CENTRED}", "uncentred"),
        (rf"(?:{_CENTRED} {_MOVING}|{_MOVING} {_CENTRED}|mmc|cma)(?: {_ORDER})?", "centred"),
        (rf"{_MOVING} {_ORDER} {_CENTRED}", "centred"),
        (rf"{_CENTRED} {_ORDER} {_MOVING}", "centred"),
        (rf"{_ORDER} (?:{_CENTRED} {_MOVING}|cma)|{_CENTRED}(?: {_MEAN})?|{_MEAN} {_CENTRED}", "centred"),
        (rf"{_MOVING}(?: {_ORDER})?", "ma"),
        (rf"{_ORDER} {_MOVING}", "ma"),
        (
            rf"{_either_side(_TREND, '(?:lineaire|linear|line|ajustee|estim[a-z]+|fitted|prevue)')}"
            r"|droite(?: (?:tendance"
            r"|ajustement|regression))?|ajustement(?: lineaire)?",
            "line",
        ),
        (rf"{_TREND}|{_TREND} (?:generale|cycle)", "trend"),
        (rf"{_ADJUSTED}(?: cvs)?", "cvs"),
        (rf"{_either_side(_COEFFICIENT, _RAW)}|{_either_side(_COEFFICIENT, _MEAN)}|[sc]j? {_RAW}", "raw"),
        (rf"{_either_side(_GAP + _BASE, _MEAN)}", "raw", "additive"),
        (rf"{_either_side(_RATIO + _BASE, _MEAN)}", "raw", "multiplicative"),
        (rf"{_either_side(_COEFFICIENT, _FINAL)}|[sc]j? {_FINAL}|normali[sz]\w+|definiti\w+|final", "final"),
        (_COEFFICIENT, "coefficient"),
        (
            r"correction|correctif|(?:coef\w*|facteur|terme) correct\w+|correction (?:factor"
            r"|term)|moyenne (?:coef\w*|sj?)(?: \w+)?",
            "correction",
        ),
        (_either_side(_SD, _YEARLY), "y.year_sd"),
        (_SD, "sd"),
        (rf"(?:seasonal )?{_GAP}{_BASE}", "gap", "additive"),
        (rf"(?:seasonal )?{_RATIO}{_BASE}", "detrended", "multiplicative"),
        (r"de ?trended|sans tendance|hors tendance", "detrended"),
        (rf"{_FORECAST}(?: saisonnalis\w+)?|seasonali[sz]ed forecasts?", "forecast"),
        (r"ajustee?s?|estimee?s?|estimations?|theoriques?|fitted|estimated?|fit|reconstituee", "fitted"),
        (r"residus?|residuals?|residuelle|erreurs?|errors?|forecast errors?|erreurs? prevision", "residual"),
        (
            r"(?:residus?|erreurs?) carres?|carres? (?:residus?|erreurs?)|squared (?:residuals?|errors?)",
            "residual*residual",
        ),
        (r"erreurs? absolues?|absolute errors?", "miss"),
        (r"(?:variations? )?(?:irregul\w+|accidentel\w+|aleatoires?)|aleas?|random", "irregular"),
        (r"lissee?s?|lissage(?: exponentiel)?(?: simple)?|smoothed|niveau|level", "level"),
        (
            rf"{_MEAN} (?:generale|globale)|(?:grand|overall|general) {_MEAN}"
            rf"|{_MEAN} {_BY_SEASON} (?:generale|globale)",
            "mean:y",
        ),
        (_either_side(_MEAN, _YEARLY), "y.year_mean"),
        (_either_side(_MEAN, _BY_SEASON), "y.season_mean"),
        (_MEAN, "mean"),
        (r"total general|grand total", "sum:y"),
        (_either_side("(?:total|totaux|sommes?)", _YEARLY), "y.year_sum"),
        (rf"totals?|totaux|sommes?|sums?|{_either_side('(?:total|totaux)', _BY_SEASON)}", "sum"),
        (r"medianes?|medians?", "median"),
        (r"min(?:imum)?", "min"),
        (r"max(?:imum)?", "max"),
        (r"variance", "variance"),
        (r"covariance", "covariance"),
        (r"parts?(?: annee)?|shares?(?: year)?", "share"),
        (r"(?:pente|slope|gradient|coef\w* directeur)(?: (?:droite|tendance|trend|line))*|trend slope", "slope"),
        (
            r"(?:ordonnee origine|constante|(?:y |trend )?intercept|constant)(?: (?:droite|tendance|trend|line))*",
            "intercept",
        ),
        (r"(?:coef\w* )?correlation(?: (?:lineaire|coef\w*))?", "r"),
        (r"coef\w* determination|r squared|r carre", "r2"),
        (r"(?:f|statistique) fisher|f (?:statistic|calcule)|statistique f", "f"),
        (r"t student|t statistic|statistique t", "t_statistic"),
        (r"nombre points|nombre|number(?: points)?|effectif", "count"),
        (r"(?:constante|coef\w*) lissage|smoothing constant", "alpha"),
        (r"modele(?: (?:retenu|choisi))?|(?:chosen )?model(?: chosen)?|conclusion", "choice"),
    )
]

# What a table's title may be about; in a sentence, the earliest wins.
TOPICS = [
    (re.compile(rf"\b(?:{pattern})\b"), role, model[0] if model else None)
    for pattern, role, *model in (
        (r"c\.?v\.?s|desaison\w+|de-?seasonali[sz]\w+|seasonally.adjusted|corrigees? des variations", "cvs"),
        (rf"{_MOVING} non centrees?|uncent\w+", "uncentred"),
        (rf"{_CENTRED} {_MOVING}|{_MOVING} {_CENTRED}|mmc\d*|cma\d*", "centred"),
        (rf"{_MOVING}\d*", "ma"),
        (r"ecarts?(?!.types?)|differences?|(?<!standard )deviations?", "detrended", "additive"),
        (r"(?<!par )rapports?|ratios?", "detrended", "multiplicative"),
        (r"de-?trended", "detrended"),
        (r"coef\w*|seasonal (?:ind|fact|effect|compon)\w+|indices? saison\w+", "coefficient"),
        (_FORECAST + "|prevoir|prevoyez", "forecast"),
        (r"ajustees?|fitted", "fitted"),
        (r"residus?|residuals?", "residual"),
        (_TREND, "trend"),
        (r"logarithm\w+|ln", "log"),
    )
]

"""Why a cell of a teacher's sheet was left alone, and the notes on how the sheet was read."""

from xl_deseason.core.messages import Text

NOT_UNDERSTOOD = Text("this heading is not understood", fr="cet en-tête n’est pas compris")
AMBIGUOUS = Text(
    "it could mean several things here; make the heading more exact",
    fr="plusieurs sens sont possibles ici ; précisez l’en-tête",
)
NO_DATA = Text(
    "no single series of observations was found for it", fr="aucune série d’observations unique ne s’y rattache"
)
UNDEFINED = Text(
    "it has no value with these data and this method", fr="pas de valeur avec ces données et cette méthode"
)
OTHER_METHOD = Text(
    "the statement names a method that only our own templates cover",
    fr="l’énoncé cite une méthode que seuls nos propres modèles traitent",
)
OTHER_TREND = Text(
    "the statement asks for a trend that is not a straight line",
    fr="l’énoncé demande une tendance qui n’est pas une droite",
)
TWO_LINES = Text(
    "the exercise asks for several lines, and which is which is not clear",
    fr="l’exercice demande plusieurs droites, sans qu’on puisse les distinguer",
)
WHICH_MODEL = Text(
    "the sheet names both models; choose one with --model",
    fr="la feuille cite les deux modèles ; choisissez avec --model",
)
WHICH_PERIOD = Text(
    "the sheet shows no seasons; give their number with --period",
    fr="la feuille ne montre pas de saisons ; donnez leur nombre avec --period",
)
UNKNOWN_STEP = Text(
    "it may rest on a heading that is not understood",
    fr="le calcul dépend peut-être d’un en-tête qui n’est pas compris",
)
YEARLY_TARGET = Text(
    "the statement seems to set the yearly total itself", fr="l’énoncé semble fixer lui-même le total annuel"
)
NOT_POSITIVE = Text(
    "the multiplicative model needs positive data", fr="le modèle multiplicatif demande des données positives"
)
NO_ALPHA = Text(
    'the smoothing constant is missing; write it as "α = 0.3"',
    fr="il manque la constante de lissage ; écrivez-la ainsi : « α = 0,3 »",
)
OTHER_EXAMPLES = Text(
    "values already on the sheet differ from ours, so the course may follow another convention",
    fr="des valeurs déjà présentes diffèrent des nôtres : le cours suit peut-être une autre convention",
)
NO_FORECAST_ASKED = Text(
    "the data end with blank cells, and the statement asks for no forecast",
    fr="les données finissent par des cases vides, et l’énoncé ne demande pas de prévision",
)
FORECASTS_UNDER_DATA = Text(
    "The blank cells after the data hold forecasts.",
    fr="Les cases vides qui suivent les données reçoivent les prévisions.",
)
FROM_EXAMPLES = Text(
    "The conventions are those of the values already on the sheet.",
    fr="Les conventions sont celles des valeurs déjà présentes sur la feuille.",
)

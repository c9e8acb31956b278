"""Why a cell of a teacher's sheet was left alone, and the notes on how the sheet was read."""

from xl_deseason.core.messages import Text

NOT_UNDERSTOOD = Text("this heading is not understood", "cet en-tête n’est pas compris")
AMBIGUOUS = Text(
    "it could mean several things here; make the heading more exact",
    "plusieurs sens sont possibles ici ; précisez l’en-tête",
)
NO_DATA = Text(
    "no single series of observations was found for it", "aucune série d’observations unique ne s’y rattache"
)
UNDEFINED = Text("it has no value with these data and this method", "pas de valeur avec ces données et cette méthode")
OTHER_METHOD = Text(
    "the statement names a method that only our own templates cover",
    "l’énoncé cite une méthode que seuls nos propres modèles traitent",
)
OTHER_TREND = Text(
    "the statement asks for a trend that is not a straight line",
    "l’énoncé demande une tendance qui n’est pas une droite",
)
TWO_LINES = Text(
    "the exercise asks for several lines, and which is which is not clear",
    "l’exercice demande plusieurs droites, sans qu’on puisse les distinguer",
)
WHICH_MODEL = Text(
    "the sheet names both models; choose one with --model", "la feuille cite les deux modèles ; choisissez avec --model"
)
WHICH_PERIOD = Text(
    "the sheet shows no seasons; give their number with --period",
    "la feuille ne montre pas de saisons ; donnez leur nombre avec --period",
)
UNKNOWN_STEP = Text(
    "it may rest on a heading that is not understood", "le calcul dépend peut-être d’un en-tête qui n’est pas compris"
)
YEARLY_TARGET = Text(
    "the statement seems to set the yearly total itself", "l’énoncé semble fixer lui-même le total annuel"
)
NOT_POSITIVE = Text(
    "the multiplicative model needs positive data", "le modèle multiplicatif demande des données positives"
)
NO_ALPHA = Text(
    'the smoothing constant is missing; write it as "α = 0.3"',
    "il manque la constante de lissage ; écrivez-la ainsi : « α = 0,3 »",
)
OTHER_EXAMPLES = Text(
    "values already on the sheet differ from ours, so the course may follow another convention",
    "des valeurs déjà présentes diffèrent des nôtres : le cours suit peut-être une autre convention",
)
NO_FORECAST_ASKED = Text(
    "the data end with blank cells, and the statement asks for no forecast",
    "les données finissent par des cases vides, et l’énoncé ne demande pas de prévision",
)
FORECASTS_UNDER_DATA = Text(
    "The blank cells after the data hold forecasts.",
    "Les cases vides qui suivent les données reçoivent les prévisions.",
)
FROM_EXAMPLES = Text(
    "The conventions are those of the values already on the sheet.",
    "Les conventions sont celles des valeurs déjà présentes sur la feuille.",
)

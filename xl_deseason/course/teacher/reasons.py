"""Why a cell of a teacher's sheet was left alone, and the notes on how the sheet was read."""

from xl_deseason.core.messages import Text

NOT_UNDERSTOOD = Text("this heading is not understood")
AMBIGUOUS = Text("it could mean several things here; make the heading more exact")
NO_DATA = Text("no single series of observations was found for it")
UNDEFINED = Text("it has no value with these data and this method")
OTHER_METHOD = Text("the statement names a method that only our own templates cover")
OTHER_TREND = Text("the statement asks for a trend that is not a straight line")
TWO_LINES = Text("the exercise asks for several lines, and which is which is not clear")
WHICH_MODEL = Text("the sheet names both models; choose one with --model")
WHICH_PERIOD = Text("the sheet shows no seasons; give their number with --period")
UNKNOWN_STEP = Text("it may rest on a heading that is not understood")
YEARLY_TARGET = Text("the statement seems to set the yearly total itself")
NOT_POSITIVE = Text("the multiplicative model needs positive data")
NO_ALPHA = Text('the smoothing constant is missing; write it as "α = 0.3"')
OTHER_EXAMPLES = Text("values already on the sheet differ from ours, so the course may follow another convention")
NO_FORECAST_ASKED = Text("the data end with blank cells, and the statement asks for no forecast")
FORECASTS_UNDER_DATA = Text("The blank cells after the data hold forecasts.")
FROM_EXAMPLES = Text("The conventions are those of the values already on the sheet.")

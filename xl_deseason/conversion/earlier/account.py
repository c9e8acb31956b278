"""What a run says of the earlier results: what it re-pointed, froze and kept."""

from collections.abc import Iterator, Sequence

from xl_deseason.conversion.earlier.relinking import Relinked
from xl_deseason.conversion.earlier.sheets import EarlierSheet
from xl_deseason.core.messages import Text, counted
from xl_deseason.core.notices import Notice, note, warning

_MOST_LISTED = 6


class Account:
    def __init__(self) -> None:
        self.following: dict[str, None] = {}  # cells, names, and sheets whose charts or rules refer to results
        self.frozen: dict[str, set[str]] = {}  # with the kept sheets that each one reads
        self.ended: set[str] = set()  # kept sheets on which a link has given way to its value
        self.adrift: dict[str, None] = {}
        self.closed: dict[str, None] = {}
        self.turned: list[str] = []
        self.unfollowed: list[str] = []
        self.renamed: dict[str, bool] = {}  # whether each still follows
        self.left: list[str] = []
        self._edited: dict[str, str] = {}
        self._unrecorded: list[str] = []

    def add(self, where: str, outcome: Relinked) -> None:
        if outcome.adrift:
            self.adrift[where] = None
        elif outcome.is_closed:
            self.closed[where] = None
        elif outcome.frozen:
            self.frozen.setdefault(where, set()).update(outcome.frozen)
        elif outcome.follows:
            self.following[where] = None

    def keep(self, sheet: EarlierSheet, title: str) -> None:
        if sheet.is_edited:
            self._edited[sheet.title] = title
        elif not sheet.record:
            self._unrecorded.append(title)

    def notices(self) -> list[Notice]:
        return [*self._of_references(), *self._of_sheets()]

    def _of_references(self) -> Iterator[Notice]:
        if places := [where for where in self.following if where not in self.frozen]:
            text = counted(
                "{count} reference follows its result to the new sheets: {places}.",
                "{count} references follow their results to the new sheets: {places}.",
                len(places),
                places=_listed(places),
            )
            yield note("references-followed", text, _first_cell(places))
        if places := list(self.frozen):
            text = counted(
                "{count} reference reads a result that is not on the new sheets, such as a forecast for a date now "
                "past: {places}. That result keeps the value it had, in {sheets}.",
                "{count} references read results that are not on the new sheets, such as forecasts for dates now "
                "past: {places}. Those results keep the values they had, in {sheets}.",
                len(places),
                places=_listed(places),
                sheets=_listed(sorted(set().union(*self.frozen.values()))),
            )
            yield warning("references-frozen", text, _first_cell(places))
        if self.ended:
            text = Text(
                "More of the results that you read in {sheets} are no longer on the new sheets, and now keep their "
                "values.",
                sheets=_listed(sorted(self.ended)),
            )
            yield warning("references-frozen", text)
        if places := list(self.closed):
            text = Text(
                "The range in {places} still covers the dates it did, with the last values of those now past, and "
                "will not take in new dates. To move on with the results, use names such as ForecastDates_Sales and "
                "Forecast_Sales.",
                places=_listed(places),
            )
            yield warning("references-frozen", text, _first_cell(places))
        if places := list(self.adrift):
            text = Text(
                "The result read in {places} could not be found on the new sheets. Its earlier formula is kept, which "
                "follows corrections but not new figures or settings. Point it at the new sheets.",
                places=_listed(places),
            )
            yield warning("references-unlocated", text, _first_cell(places))
        if self.turned:
            text = Text(
                "In this layout, rows and columns are swapped in {names}. Check your formulas that depend on that "
                "shape.",
                names=_listed(self.turned),
            )
            yield warning("name-turned", text)
        if places := self.unfollowed:
            text = Text(
                "INDIRECT may build the address of a result in {places}, which cannot be followed when results move. "
                "Check it, or use a name such as Forecast_Sales.",
                places=_listed(places),
            )
            yield warning("indirect-reference", text, places[0])

    def _of_sheets(self) -> Iterator[Notice]:
        for old, new in self._edited.items():
            text = Text('The sheet "{old}" holds work of yours, so it is kept as "{new}".', old=old, new=new)
            yield note("sheet-kept", text)
        if self._unrecorded:
            text = Text(
                "These sheets of an earlier version cannot tell whether you changed them, so they are kept, hidden: "
                "{sheets}.",
                sheets=_listed(self._unrecorded),
            )
            yield note("sheet-kept", text)
        for title, follows in self.renamed.items():
            if follows:
                text = Text(
                    'On the sheet that you renamed "{title}", results that still exist are brought up to date; the '
                    "others keep their values.",
                    title=title,
                )
            else:
                text = Text('The sheet that you renamed "{title}" keeps the results of its own fit.', title=title)
            yield note("renamed-sheet", text)
        if self.left:
            text = Text(
                "Results of series that this run did not redo are left as they were: {sheets}.",
                sheets=_listed(self.left),
            )
            yield note("results-left", text)


def _listed(items: Sequence[str]) -> str:
    shown = ", ".join(items[:_MOST_LISTED])
    more = len(items) - _MOST_LISTED
    return counted("{items} and {count} other", "{items} and {count} others", more, items=shown) if more > 0 else shown


def _first_cell(places: Sequence[str]) -> str | None:
    return next((place for place in places if "!" in place), None)

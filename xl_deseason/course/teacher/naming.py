"""From a heading's role to the quantity it stands for, and from its cells to slots."""

import re
from collections.abc import Sequence

from xl_deseason.core.messages import Text
from xl_deseason.course import quantities
from xl_deseason.course.exercise import Slot
from xl_deseason.course.expressions import Ref
from xl_deseason.course.problem import Problem
from xl_deseason.course.teacher.blocks import HeadedLine, SheetTable
from xl_deseason.course.teacher.calendars import Stamp, stamp_in
from xl_deseason.course.teacher.conventions import AVERAGES, LINE, SEASONAL, Item, role
from xl_deseason.course.teacher.groups import Group
from xl_deseason.course.teacher.labels import meaning, plain
from xl_deseason.course.teacher.observations import Observations
from xl_deseason.course.teacher.statement import Statement

_MARGINS = ("mean", "sum", "sd", "median", "min", "max")
_AS_NAMED = (
    *("t", "y", "log", "cvs", "detrended", "fitted", "residual", "irregular", "miss", "level", "raw", "gamma", "delta"),
    *("share", "n", "j", "slope", "intercept", "r", "r2", "covariance", "correction", "count", "period", "alpha", "f"),
    *("t_statistic", "total_squares", "choice"),
)
_RENAMED = {"line": "trend", "forecast": "fitted", "final": "coefficient", "simple coefficient": "coefficient"}
_BY_DATE = {"coefficient": "seasonal", "gamma": "seasonal", "raw": "raw_seasonal"}
_FACTOR_ORDER = ("t", "n", "y.year_mean")


class Namer:
    """Names the lines of one exercise, each in the light of the others."""

    def __init__(
        self, items: Sequence[Item], group: Group, statement: Statement, seen: Observations, problem: Problem
    ) -> None:
        self._items, self._group, self._statement, self._seen, self._problem = items, group, statement, seen, problem
        self._roles = [role(line) for _, line in items]
        source = group.source
        has_x = any(line is not source.data and role(line) == "t" and "x" in plain(line.label) for line in source.lines)
        self._x = "t" if has_x or self._statement.says(r"[ab] ?[*.]? ?xi?\b") else "y"
        self.letters: dict[str, str] = {}
        self.notes: list[Text] = []

    def axis(self, table: SheetTable) -> str:
        yearly = self._problem.period > 1 and all(
            stamp.year is not None and stamp.season is None for stamp in table.stamps
        )
        return "year" if yearly and table.axis == "date" else table.axis

    def name(self, table: SheetTable, line: HeadedLine) -> str | None:
        found, axis = role(line), self.axis(table)
        if axis == "season" and found in ("mean:x", "mean:y") and len(plain(line.label)) < 6:
            found = "mean"
        if axis == "year":
            found = {"mean:x": "mean", "mean:y": "mean", "t": "n", "x": "n", "i": "n"}.get(found, found)
        if found in _MARGINS or found.startswith(("y.year_", "y.season_")):
            return self._margin(table, line, found)
        if found in AVERAGES:
            return self._average(line)
        if found in ("trend", "capital t"):
            return self._trend(table, line)
        if found == "gap":
            after_fit = any(self.name(table, other) in ("fitted", "level") for other in _before(table, line))
            return "residual" if after_fit or self._problem.method in ("regression", "ses") else "detrended"
        if (
            found == "fitted"
            and axis == "date"
            and self._problem.method == "trend-ratio"
            and "trend" not in self._roles
        ):
            # Before the coefficients are known, the "adjusted" values are those of the line.
            earlier = self._roles[: self._items.index((table, line))]
            return "trend" if set(earlier).isdisjoint(SEASONAL) else "fitted"
        if found == "cvs" and axis == "season":
            return "coefficient" if plain(line.label) in ("adjusted", "corrige") else None
        if found == "letter":
            return self._letter(line)
        if found in ("coefficient", "raw"):
            return self._coefficient(table, line)
        if found == "over fitted":
            return "irregular" if self._problem.multiplies else None
        if re.search("[:*~]|^x$", found):
            return self._compound(found, axis)
        if found == "n" and axis != "year":
            return (
                "t" if axis == "date" else "count" if line.label.startswith("n") and self._problem.period == 1 else None
            )
        return _RENAMED.get(found, found if found in _AS_NAMED else None)

    def _margin(self, table: SheetTable, line: HeadedLine, found: str) -> str | None:
        summary, axis = found.rpartition("_")[2], self.axis(table)
        if axis == "single":
            by = "year" if line.stamp.year else "season" if line.stamp.season else None
            return f"y.{by}_{summary}" if by else None if "." in found or self._problem.period == 1 else f"{summary}:y"
        if axis == "date":
            return None
        if table.grid:
            body = self.name(table.grid, table.grid.lines[0])
            body = body and _BY_DATE.get(body, body)
        else:
            body = (
                "detrended" if axis == "season" and self._problem.method in ("moving-average", "trend-ratio") else "y"
            )
        return body and f"{body}.{axis}_{summary}"

    def _average(self, line: HeadedLine) -> str | None:
        assert line.meaning
        period, statement = self._problem.period, self._statement
        orders = [other.meaning.order for _, other in self._items if other.meaning and role(other) in AVERAGES]
        order = line.meaning.order or max(orders) or statement.order or period
        second_pass = period > 2 and period % 2 == 0 and 2 in orders and period in orders
        if second_pass and order == 2:
            return f"ma{period}"
        # Courses on demand forecasting call the mean of the last values a moving average too.
        trailing = (
            order != period
            and statement.asks_forecasts
            and not statement.says("centr|center")
            and set(self._roles).isdisjoint(LINE)
        )
        if order < 2 or trailing or statement.says(r"mobiles? ponder|weighted moving|trailing"):
            return None
        centred_apart = any(
            role(other) == "centred" and other.meaning and other.meaning.order in (0, order) for _, other in self._items
        )
        first_pass = role(line) == "ma" and (
            centred_apart or second_pass or statement.says("mobiles? non centr|uncent")
        )
        return f"um{order}" if order % 2 == 0 and (first_pass or role(line) == "uncentred") else f"ma{order}"

    def _trend(self, table: SheetTable, line: HeadedLine) -> str | None:
        earlier = [role(other) for other in _before(table, line)]
        if (
            role(line) == "capital t"
            and table.axis == "date"
            and not table.is_grid
            and "y" not in earlier
            and "t" not in earlier
        ):
            return "t"
        if self._problem.method != "moving-average" or table.axis == "single":
            return "trend"
        rank = self._items.index((table, line))
        before_seasons = not any(other in ("cvs", "coefficient", "final", "raw") for other in self._roles[:rank])
        averaged = not set(self._roles).isdisjoint(AVERAGES)
        has_line = (
            not set(self._roles).isdisjoint((*LINE, "line"))
            or self._statement.says(r"droite|\bline\b|moindres|squares")
            or self._statement.equation
        )
        future = all(date is not None and date >= self._problem.length for date in self._seen.dates(table))
        detrended_next = self._roles[rank + 1 : rank + 2] in (["gap"], ["detrended"])
        if not future and not averaged and (before_seasons or not has_line):
            self.notes.append(Text('"{label}" is the centred moving average.', label=line.label))
            return self._problem.smoothed
        if averaged and before_seasons and not future and (detrended_next or not has_line) and earlier[-1:] == ["ma"]:
            return None  # perhaps the first average, centred
        self.notes.append(Text('"{label}" is the straight line.', label=line.label))
        return "trend"

    def _letter(self, line: HeadedLine) -> str | None:
        letter = re.sub(r"[\W_]", "", plain(line.label).strip(" =:?").split()[-1])
        if letter == "alpha" and self._problem.method == "ses":
            return "alpha"
        usual = {
            "a": "slope",
            "b": "intercept",
            **{f"{c}{n}": name for c in ("a", "b", "beta") for n, name in enumerate(("intercept", "slope"))},
        }
        if name := (self._statement.letters or usual).get(letter):
            self.letters[line.label.strip(" =:")] = name
        return name

    def _coefficient(self, table: SheetTable, line: HeadedLine) -> str:
        rank, roles = self._items.index((table, line)), [role(other) for other in table.lines]
        later = roles[table.lines.index(line) + 1 :]
        if (
            table.axis == "date"
            and self._problem.method in ("moving-average", "trend-ratio")
            and not {"gap", "detrended"} & set(self._roles)
        ):
            # Some courses call each date's ratio a coefficient, then average them by season.
            averaged = any(
                other.axis == "season" and role(each) in ("mean", "raw", "y.season_mean") for other, each in self._items
            )
            after_trend = table.is_grid or self._roles[rank - 1] in (*AVERAGES, "trend", "line", "capital t")
            # British courses call each date's difference its seasonal variation.
            if after_trend and plain(line.label) == "seasonal variation":
                return "detrended"
            if after_trend and (
                (averaged and not {"cvs", "fitted", "forecast"} & set(later[:1])) or later.count("coefficient")
            ):
                return "detrended"
        finals = roles if table.axis == "date" else self._roles
        return "raw" if role(line) == "raw" or ("final" in finals and "raw" not in roles) else "coefficient"

    def _compound(self, found: str, axis: str) -> str | None:
        summary, _, product = found.rpartition(":")
        letters = {"x": self._x, "~x": f"~{self._x}", "final": "coefficient"}
        if "final" in self._roles:
            letters["coefficient"] = "raw"
        if axis == "year":
            letters |= {"t": "n", "x": "n", "y": "y.year_sum" if {"sum", "y.year_sum"} & set(self._roles) else "?"}
        factors = [letters.get(factor, factor) for factor in product.split("*")]
        if "?" in factors:
            return None
        product = "*".join(
            sorted(
                factors,
                key=lambda factor: (
                    factor.lstrip("~") not in _FACTOR_ORDER or (factor == "y.year_mean" and "n" in factors)
                ),
            )
        )
        if summary == "variance":
            return (
                {"t": "x_variance", "y": "y_variance"}.get(product)
                if self._problem.on == "y" or product == "t"
                else None
            )
        return f"{summary}:{product}" if summary else product

    def slots(self, table: SheetTable, line: HeadedLine, name: str) -> list[Slot]:
        """Empty if the quantity does not run along this table."""
        axis, calendar = self.axis(table), self._seen.calendar
        name = _BY_DATE.get(name, name) if axis == "date" else name
        own = quantities.axis(self._problem, name)
        indexes: Sequence[int | None]
        if axis == "single":
            indexes = [self._single(line, name, own)]
            if name == "fitted" and indexes == [None] and self._problem.x == "n" and line.stamp.season is None:
                name, indexes = "line", [calendar.year(line.stamp)]
        elif axis == own == "date":
            indexes = self._seen.dates(table)
        elif axis == own:
            indexes = [calendar.season(stamp) if axis == "season" else calendar.year(stamp) for stamp in table.stamps]
        elif axis == "season" and own == "date" and name in ("fitted", "trend", "t", "y"):
            indexes, name = self._coming_dates(table, line), "fitted" if name == "y" else name
        else:
            return []
        return [
            Slot(Ref(name, index), place) for index, place in zip(indexes, line.cells, strict=True) if index is not None
        ]

    def _single(self, line: HeadedLine, name: str, axis: str) -> int | None:
        calendar, stamp = self._seen.calendar, line.stamp
        if axis != "date":
            return 0 if axis == "single" else calendar.season(stamp) if axis == "season" else calendar.year(stamp)
        if stamp == Stamp() and name == "fitted":
            stamp = Stamp(t=self._value_beside(line))
        date, season = self._seen.date(stamp), calendar.season(stamp)
        return (
            calendar.next_date(season)
            if date is None and stamp.year is None and season is not None and name == "fitted"
            else date
        )

    def _value_beside(self, line: HeadedLine) -> float | None:
        """The number in a cell "X =" on the same row as a prediction, or just above it."""
        for table, other in self._items:
            near = other.at.sheet == line.at.sheet and line.at.row - other.at.row in (0, 1)
            if table.axis == "single" and near and role(other) in ("t", "x"):
                return self._group.numbers(other)[0]
        return None

    def _coming_dates(self, table: SheetTable, line: HeadedLine) -> list[int | None]:
        """In a table by season, the dates of the year that its forecasts are for."""
        calendar, forecasts = self._seen.calendar, [other for other in table.lines if role(other) == "forecast"]
        about = meaning(stamp_in(table.title)[1])
        if not forecasts and not (about and about.role == "forecast") and line.stamp.year is None:
            return [None] * len(table.stamps)
        titled = [Stamp(int(year)) for year in re.findall(r"\b(?:19|20)\d\d\b", "" if table.grid else table.title)[-1:]]
        years = [calendar.year(stamp) for stamp in (line.stamp, *(other.stamp for other in forecasts), *titled)]
        year = next((year for year in years if year is not None), None)
        seasons = [calendar.season(stamp) for stamp in table.stamps]
        if year is None or (year < self._problem.years - 1 and line.stamp.year is None):
            return [None if season is None else calendar.next_date(season) for season in seasons]
        return [None if season is None else year * calendar.period + season - calendar.lead for season in seasons]


def _before(table: SheetTable, line: HeadedLine) -> list[HeadedLine]:
    return table.lines[: table.lines.index(line)]

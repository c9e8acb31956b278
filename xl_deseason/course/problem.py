"""What decides an exercise's answers: its data, its calendar and its conventions."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xl_deseason.core.messages import Language
from xl_deseason.course.expressions import Answer, Expr, Ref

SMOOTHING_METHODS = ("ses", "holt", "holt-winters")


@dataclass(frozen=True, eq=False)
class Problem:
    length: int  # dates from the first observation to the last
    period: int
    method: str  # a method of `convert`, "regression" or "model-choice"
    model: str = "additive"
    lead: int = 0  # seasons of the first year that come before the first observation
    x: str = "t"  # the straight line is that of quantity `on` against quantity `x`
    on: str = "y"
    trend: str = "linear"  # or mayer, endpoints; any other leaves the line undefined
    order: int = 0  # of the moving average that stands for the trend, if not the period
    average: str = "mean"
    normalize: bool = True
    sample_deviation: bool = False  # divide by n − 1
    early_window: bool = False  # an uncentred average of even order stands on the earlier of its two middle dates
    language: Language = "en"
    given: Mapping[Ref, Answer] = field(default_factory=dict)  # the data, and whatever else the sheet supplies
    shown: frozenset[str] = frozenset()  # the quantities on the sheet, which formulas go through where they can
    withheld: frozenset[str] = frozenset()  # quantities left undefined, since the sheet does not say enough about them

    @property
    def smoothed(self) -> str:
        """The moving average that stands for the trend."""
        return f"ma{self.order or self.period}"

    @property
    def multiplies(self) -> bool:
        return self.model == "multiplicative"

    @property
    def years(self) -> int:
        return -(-(self.lead + self.length) // self.period)

    def season(self, date: int) -> int:
        return (date + self.lead) % self.period

    def year(self, date: int) -> int:
        return (date + self.lead) // self.period

    def combine(self, level: Expr, season: Expr) -> Expr:
        return level * season if self.multiplies else level + season

    def remove(self, value: Expr, part: Expr) -> Expr:
        return value / part if self.multiplies else value - part

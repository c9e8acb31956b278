"""The result of a statistical test."""

from dataclasses import dataclass

from xl_deseason.core.messages import Text
from xl_deseason.methods.solvers.model_choice import SIGNIFICANCE


@dataclass(frozen=True)
class Outcome:
    name: str
    label: Text
    statistic: float
    p_value: float
    if_rejected: Text
    otherwise: Text
    df: tuple[int, ...] = ()

    @property
    def rejects(self) -> bool:
        return self.p_value < SIGNIFICANCE

    @property
    def verdict(self) -> Text:
        return self.if_rejected if self.rejects else self.otherwise

"""The course's model, a line with fixed seasons, and how far the series bears it out.

When it holds, no adaptive method forecasts as well; so it joins the combination as far as its residuals look random.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from xl_deseason.core.arrays import Floats, Integers
from xl_deseason.methods.automatic.scale import shares
from xl_deseason.methods.result import combine, is_rounding_noise

_FIT_POWER = 8  # the weight is multiplied by R² to this power: in a noisy series, noise hides a wandering level
_DOUBT = 0.5  # prior log odds against the model
_ANNUAL_DOUBT = 3.0
_NEARLY_EXACT = 0.005  # as 1 − R² falls below this, so do the odds against


@dataclass(frozen=True, eq=False)
class Form:
    """A line, or the exponential of one, with a term or a factor for each season."""

    intercept: float
    slope: float
    coefficients: Floats
    multiplies: bool = False
    logged: bool = False

    def trend(self, times: Integers) -> Floats:
        line = self.intercept + self.slope * times.astype(float)
        return np.exp(line) if self.logged else line

    def at(self, times: Integers) -> Floats:
        return combine(self.trend(times), self.coefficients[times % len(self.coefficients)], self.multiplies)


@dataclass(frozen=True, eq=False)
class Steady:
    """The forms that the values allow, each weighted by its likelihood. Times count from the first value."""

    values: Floats  # the observed ones, divided by `unit`
    unit: float
    times: Integers
    period: int

    @classmethod
    def of(cls, values: Floats, period: int) -> Steady | None:
        """None if the values are too few to put the model to a test."""
        times = np.flatnonzero(~np.isnan(values))
        enough = len(times) >= period + 2 + (period > 1) and np.bincount(times % period, minlength=period).all()
        unit = float(np.abs(values[times]).max()) or 1
        return cls(values[times] / unit, unit, times, period) if enough else None

    @property
    def df(self) -> int:
        return len(self.values) - self.period - 1

    @cached_property
    def _counts(self) -> Integers:
        return np.bincount(self.times % self.period)

    def _season_means(self, values: Floats) -> Floats:
        return np.bincount(self.times % self.period, values) / self._counts

    def _buys_ballot(self, values: Floats) -> Form:
        t = self.times - self._season_means(self.times.astype(float))[self.times % self.period]
        slope = float(t @ values / (t @ t))
        levels = self._season_means(values - slope * self.times)
        return Form(levels.mean(), slope, levels - levels.mean())

    def _line_times_factors(self, factors: Floats) -> Form | None:
        """Line and factors fitted in turn; None if the line reaches zero."""
        middle = self.times.mean()
        t = self.times - middle
        for _ in range(20):
            adjusted = self.values / factors[self.times % self.period]
            slope, level = t @ adjusted / (t @ t), adjusted.mean()
            if level + min(slope * t[0], slope * t[-1]) <= 0:
                return None
            factors, previous = self._season_means(self.values / (level + slope * t)), factors
            factors /= factors.mean()
            # Only a near-exact fit needs the last digits.
            if np.abs(factors - previous).max() < 1e-13 + 0.01 * np.abs(adjusted / (level + slope * t) - 1).max():
                break
        return Form(level - slope * middle, slope, factors, multiplies=True)

    @cached_property
    def forms(self) -> list[Form]:
        forms: list[Form | None] = [self._buys_ballot(self.values)]
        if self.values.min() > 0:
            logs = self._buys_ballot(np.log(self.values))
            factors = np.exp(logs.coefficients)
            forms += [Form(logs.intercept, logs.slope, factors, True, True), self._line_times_factors(factors)]
        return [form for form in forms if form]

    @cached_property
    def _residuals(self) -> Floats:
        """One row a form. Relative errors are put in the data's unit, at the geometric mean."""
        return np.array(
            [
                np.log(self.values / form.at(self.times)) * np.exp(np.log(self.values).mean())
                if form.multiplies
                else self.values - form.at(self.times)
                for form in self.forms
            ]
        )

    @cached_property
    def exact(self) -> Form | None:
        """The first form that reproduces every value."""
        misses = np.abs(self._residuals).max(axis=1).tolist()
        return next(
            (f for f, miss in zip(self.forms, misses, strict=True) if is_rounding_noise(miss, self.values)), None
        )

    @cached_property
    def _shares(self) -> Floats:
        return shares(-self.df / 2 * np.log((self._residuals**2).sum(axis=1) + 1e-300))

    def at(self, times: Integers) -> Floats:
        paths = [share * form.at(times) for form, share in zip(self.forms, self._shares, strict=True) if share > 1e-9]
        return self.unit * np.sum(paths, axis=0)

    @cached_property
    def credit(self) -> float:
        """The model's weight in the combination."""
        if self.exact:
            return 1.0
        residuals = self._residuals[self._shares.argmax()]
        r2 = max(1 - residuals @ residuals / self.df / self.values.var(ddof=1), 0)
        doubt = _DOUBT if self.period > 1 else _ANNUAL_DOUBT
        doubt += min(math.log((1 - r2) / _NEARLY_EXACT + 1e-300), 0)
        return float(r2**_FIT_POWER * special.expit(_evidence_of_noise(residuals, self.df) - doubt))


def _evidence_of_noise(residuals: Floats, df: int) -> float:
    """The log Bayes factor of pure noise against noise plus a random walk, whose cosine terms are independent."""
    count = len(residuals)
    power = np.abs(np.fft.rfft(np.append(residuals, residuals[::-1]))[2:count]) ** 2  # the line took terms 0 and 1
    walk = 1 / (2 - 2 * np.cos(np.pi * np.arange(2, count) / count))
    ratios = np.append(0, np.exp(np.linspace(math.log(30 / count**2), math.log(10), 12)))
    expected = 1 + ratios[:, None] * walk
    support = -(np.log(expected).sum(axis=1) + df * np.log((power / expected).sum(axis=1) + 1e-300)) / 2
    return float(support[0] - np.logaddexp.reduce(support[1:]) + math.log(len(ratios) - 1))

"""Recognise, by their numbers, the columns of a worked solution: moving averages, trends, coefficients…"""

from collections.abc import Iterator

import numpy as np

from xl_deseason.core.arrays import Floats


class Workings:
    """What a student may have computed from one series."""

    def __init__(self, values: Floats, period: int) -> None:
        self.values, self.period = values, period
        self.found: list[Floats] = []
        with np.errstate(all="ignore"):
            self.trend = _line(values)
            self.usual = np.array(list(_usual_steps(values, self.trend, period)))

    def explain(self, other: Floats) -> bool:
        """Whether `other`, aligned with the series, is one such step. Later steps may build on those found."""
        other = np.where(other == 0, np.nan, other)  # as people fill the ends of a moving average
        if np.count_nonzero(other == other) < 4:
            return False
        with np.errstate(all="ignore"):
            slack = _rounding(other)
            explained = self._is_seasonal_step(other, slack) or _any_matches(self.usual, other, slack)
            explained = explained or self._is_trend(other, slack)
            explained = explained or (
                bool(self.found) and _any_matches(np.array(list(self._combined())), other, 3 * slack)
            )
        if explained:
            self.learn(other)
        return explained

    def learn(self, step: Floats) -> None:
        self.found = [*self.found[-7:], np.where(step == 0, np.nan, step)]

    def _combined(self) -> Iterator[Floats]:
        for step in self.found:
            yield from (step, step**2, abs(step))
            for first in (self.values, *self.found):
                if first is not step:
                    yield from (first - step, first / step, 100 * first / step, first + step, first * step)

    def _is_trend(self, other: Floats, slack: float) -> bool:
        straight = np.nanmax(abs(other - _line(other))) <= 2 * slack
        near = np.nanmax(abs(other - self.trend)) < 0.7 * np.nanstd(self.values)
        return bool(straight and near and np.nanstd(self.values - self.trend) > 4 * slack)

    def _is_seasonal_step(self, other: Floats, slack: float) -> bool:
        """Seasonal coefficients repeated down the column, or the series less them."""
        period, values = self.period, self.values
        if period < 2 or len(values) <= period + 1:
            return False
        if _is_coefficients(other, period, slack, (0, 1, 100, 1 / period)):
            return True
        calmer = np.nanstd(other - _line(other)) < 0.8 * np.nanstd(values - self.trend)
        relative = 2 * slack / np.nanmin(abs(other)) + 1e-9
        return bool(calmer) and (
            _is_coefficients(values - other, period, 2 * slack, (0,))
            or _is_coefficients(values / other, period, relative, (1,))
        )


def _line(values: Floats) -> Floats:
    t, seen = np.arange(len(values), dtype=float), ~np.isnan(values)
    t -= t[seen].mean()
    return values[seen].mean() + t * (t[seen] @ values[seen]) / (t[seen] @ t[seen])


def _shifted(values: Floats, lag: int) -> Floats:
    padding = np.full(min(abs(lag), len(values)), np.nan)
    return np.append(padding, values)[: len(values)] if lag >= 0 else np.append(values, padding)[-len(values) :]


def _usual_steps(values: Floats, trend: Floats, period: int) -> Iterator[Floats]:
    t = np.arange(1.0, len(values) + 1)
    deviations, centred = values - np.nanmean(values), t - t.mean()
    yield from (t**2, t * values, values**2, np.log(values), np.log10(values), t * np.log(values), np.nancumsum(values))
    yield from (centred, centred**2, centred * deviations, deviations, deviations**2, np.log(t))
    smooth = [trend]
    for order in {2, 3, 4, 5, period} - {1}:
        if order < len(values):
            trailing = np.append(np.full(order - 1, np.nan), np.convolve(values, np.ones(order) / order, "valid"))
            middle = _shifted(trailing, -(order // 2)), _shifted(trailing, -((order - 1) // 2))
            yield from (
                trailing,
                _shifted(trailing, 1),
                *middle,
                order * trailing,
                order * middle[0],
                order * middle[1],
            )
            smooth.append((middle[0] + middle[1]) / 2)
    for level in smooth:
        yield from (level, values - level, values / level, 100 * values / level)
    for lag in {1, period}:
        before = _shifted(values, lag)
        yield from (values - before, values / before, values / before - 1, 100 * (values / before - 1))


def _rounding(values: Floats) -> float:
    """How far a value may be from the exact result, given the decimals that the column shows."""
    seen = values[~np.isnan(values)]
    decimals = next((count for count in range(7) if (abs(seen - seen.round(count)) < 1e-9).all()), 7)
    return max(0.6 * 10.0**-decimals, 1e-7 * float(abs(seen).max()))


def _any_matches(candidates: Floats, other: Floats, slack: float) -> bool:
    if slack > 0.35 * np.nanstd(other):
        return False
    distances = abs(candidates - other)
    compared = (distances == distances).sum(axis=1)
    enough = max(4, 0.7 * np.count_nonzero(other == other))
    return bool(((compared >= enough) & ((distances <= slack).sum(axis=1) == compared)).any())


def _is_coefficients(values: Floats, period: int, slack: float, levels: tuple[float, ...]) -> bool:
    changes = abs(values[period:] - values[:-period])
    changes = changes[~np.isnan(changes)]
    if len(changes) < 2 or changes.max() > 2 * slack or (spread := np.nanstd(values)) < 4 * slack:
        return False
    seen, seasons = ~np.isnan(values), np.arange(len(values)) % period
    one_of_each = values[seen][np.unique(seasons[seen], return_index=True)[1]]
    return any(abs(one_of_each.mean() - level) < 0.15 * spread for level in levels)

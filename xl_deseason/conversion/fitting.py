"""The series of a book, each fitted as the settings ask."""

from dataclasses import replace

from xl_deseason.analysis.compact import CompactResult, compact_result, compact_together
from xl_deseason.analysis.companions import Companion, Companions
from xl_deseason.analysis.one_series import Analysis, analyse
from xl_deseason.analysis.settings import Settings
from xl_deseason.core.errors import DataError, DeseasonError, TooFewValues, by_cause, unexpected
from xl_deseason.core.messages import Text, shortlist
from xl_deseason.core.notices import Notice, warning
from xl_deseason.core.series import Series
from xl_deseason.reading import Book, find_series
from xl_deseason.report import is_compact


def companions_in(book: Book, settings: Settings) -> Companions:
    def named(name: str) -> Series:
        found = find_series(book, replace(settings.reading, series=(name,)))
        if not found.series:
            raise found.errors[0]
        if len(found.series) > 1:
            raise DataError(
                Text(
                    '{count} series are named "{name}". Choose the table with {@sheet} or {@range}.',
                    count=len(found.series),
                    name=name,
                )
            )
        return found.series[0]

    def lagged(word: str) -> Companion:
        name, _, lag = word.rpartition(":")
        return Companion(named(name), int(lag)) if name and lag.isdecimal() and len(lag) < 4 else Companion(named(word))

    weights, times = (Companion(named(name)) if name else None for name in (settings.weights, settings.times))
    return Companions(tuple(map(lagged, settings.on)), weights, times)


def analyse_all(
    found: list[Series], settings: Settings, companions: Companions
) -> tuple[list[Analysis | CompactResult], list[DeseasonError], list[Notice]]:
    """The fits, the failures, and a note of any scraps: series too short to fit, beside others that are not."""
    others = [*companions.regressors, companions.weights, companions.times]
    explanatory = {other.series.name for other in others if other and not other.lag}
    targets = [series for series in found if series.name not in explanatory]
    if len(found) == 1 and not targets:
        raise DataError(_NOTHING_TO_EXPLAIN)
    compact = is_compact(targets, settings)
    ready = compact_together(targets, settings) if compact else {}
    analyses: list[Analysis | CompactResult] = []
    failed: dict[DeseasonError, Series] = {}
    for series in targets:
        try:
            outcome = ready.get(series) or analyse(series, settings, companions, is_thorough=not compact)
            analyses.append(compact_result(outcome) if compact and isinstance(outcome, Analysis) else outcome)
        except Exception as raised:
            error = raised if isinstance(raised, DeseasonError) else unexpected(raised)
            failed[type(error)(error.message, error.where or series.source.where(), series.source.file)] = series
    has_scraps = analyses and not settings.reading.series
    scraps = [error for error in failed if has_scraps and isinstance(error, TooFewValues)]
    names = {error: series.name for error, series in failed.items()}
    errors = by_cause((error for error in failed if error not in scraps), names if len(targets) > 1 else {})
    return analyses, errors, [_too_short([names[error] for error in scraps], scraps[0].where)] if scraps else []


def _too_short(names: list[str], where: str | None) -> Notice:
    listed = shortlist(names, 8)
    return warning(
        "too-short", Text("Set aside ({reason}): {names}.", reason=Text("too few values"), names=listed), where
    )


_NOTHING_TO_EXPLAIN = Text("Every series found is an explanatory one. Name the series to explain with {@series}.")

"""One file in, the same workbook out with its result sheets."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xl_deseason.analysis.compact import CompactResult, compact_result, compact_together
from xl_deseason.analysis.companions import Companion, Companions
from xl_deseason.analysis.one_series import Analysis, analyse
from xl_deseason.analysis.settings import Settings
from xl_deseason.conversion.destination import Destination
from xl_deseason.core.errors import DataError, DeseasonError, FileError, unexpected
from xl_deseason.core.messages import Language, Text, labelled, system_language
from xl_deseason.core.notices import Notice
from xl_deseason.core.series import Series
from xl_deseason.reading import Book, find_series, read_book
from xl_deseason.report import is_compact, result_sheets
from xl_deseason.report.as_json import analysis_document
from xl_deseason.report.data_sheets import data_sheets
from xl_deseason.workbook.files import refuse_overwrite
from xl_deseason.workbook.graft import add_sheets, remove_sheets
from xl_deseason.workbook.marker import marked_sheets
from xl_deseason.workbook.package import Package

if TYPE_CHECKING:
    from xl_deseason.api.result import Result


@dataclass(frozen=True, eq=False)
class Conversion:
    """What became of one file. `output` is None if nothing was written."""

    input: Path
    output: Path | None = None
    sheets: tuple[str, ...] = ()
    errors: tuple[DeseasonError, ...] = ()
    warnings: tuple[Notice, ...] = ()  # about the file; each result has its own
    _outcomes: tuple[Analysis | CompactResult, ...] = field(default=(), repr=False)

    @cached_property
    def _analyses(self) -> list[Analysis]:
        return [item.analysis if isinstance(item, CompactResult) else item for item in self._outcomes]

    @property
    def series(self) -> list[Series]:
        return [outcome.series for outcome in self._outcomes]

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Those about the file, then those of each series."""
        return self.warnings + tuple(notice for outcome in self._outcomes for notice in outcome.notices)

    @property
    def results(self) -> list[Result]:
        """One for each of `series`."""
        from xl_deseason.api.inputs import Input
        from xl_deseason.api.result import Result

        return [Result(replace(analysis, first=0), Input.of(analysis.series)) for analysis in self._analyses]

    def _without_results(self) -> Conversion:
        return replace(self, _outcomes=())

    def to_json(self, lang: Language = "en") -> dict[str, Any]:
        """The document that `convert --json` prints."""
        output = {"output": str(self.output)}
        return {
            "series": [analysis_document(analysis, lang) | output for analysis in self._analyses],
            "errors": [error.to_json(lang) for error in self.errors],
        }


def convert_file(path: Path, destination: Destination, settings: Settings) -> Conversion:
    """Never raises: whatever goes wrong is in the result, so that other files go on."""
    try:
        return _convert(path, destination, settings)
    except DeseasonError as error:
        error.file = error.file or str(path)
        return Conversion(path, errors=(error,))
    except Exception as error:
        return Conversion(path, errors=(unexpected(error, str(path)),))


def _convert(path: Path, destination: Destination, settings: Settings) -> Conversion:
    book = read_book(path, settings.reading)
    package = Package(path if book.is_ooxml else None)
    output = _output(book, destination, package.suffix, settings)
    found = find_series(book, settings.reading)
    analyses, failures = _analyse_all(
        found.series, settings, _companions(book, settings) if found.series else Companions()
    )
    errors = (*found.errors, *failures)
    if not analyses:
        return Conversion(path, errors=errors)
    spoken = [series.language for series in found.series if series.language]
    language = settings.lang or (spoken[0] if spoken else system_language())
    remove_sheets(package, [title for title, untouched in marked_sheets(package).items() if untouched])
    copies, book = ([], book) if book.is_ooxml else data_sheets(book, found.series)
    taken = [sheet.name for sheet in package.sheets()] + [sheet.name for sheet in copies]
    sheets = result_sheets(analyses, errors, book, settings, language, taken)
    add_sheets(package, [*copies, *sheets])
    warnings: tuple[Notice, ...] = ()
    if settings.lambdas:
        from xl_deseason.functions.lambdas.names import add_lambdas

        warnings = add_lambdas(package, language)
    package.save(output)
    return Conversion(path, output, tuple(sheet.name for sheet in sheets), errors, warnings, tuple(analyses))


def _output(book: Book, destination: Destination, suffix: str, settings: Settings) -> Path:
    source = Path(book.path)
    if settings.in_place:
        if not book.is_ooxml:
            raise FileError(_NOT_IN_PLACE)
        return source
    output = destination.with_suffix(suffix)
    if output.exists() and output.samefile(source):
        raise FileError(_IS_THE_INPUT)
    if output.suffix.lower() != suffix:
        raise FileError(
            Text(
                "The output's name must end in {suffix}, or Excel would refuse to open it. Change {@out}.",
                suffix=suffix,
            ),
            file=str(output),
        )
    refuse_overwrite(output, settings.force or destination.was_free)
    return output


def _companions(book: Book, settings: Settings) -> Companions:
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


def _analyse_all(
    found: list[Series], settings: Settings, companions: Companions
) -> tuple[list[Analysis | CompactResult], list[DeseasonError]]:
    others = [*companions.regressors, companions.weights, companions.times]
    explanatory = {other.series.name for other in others if other and not other.lag}
    targets = [series for series in found if series.name not in explanatory]
    if len(found) == 1 and not targets:
        raise DataError(_NOTHING_TO_EXPLAIN)
    compact = is_compact(targets, settings)
    ready = compact_together(targets, settings) if compact else {}
    analyses: list[Analysis | CompactResult] = []
    errors = []
    for series in targets:
        try:
            outcome = ready.get(series) or analyse(series, settings, companions)
            analyses.append(compact_result(outcome) if compact and isinstance(outcome, Analysis) else outcome)
        except Exception as raised:
            error = raised if isinstance(raised, DeseasonError) else unexpected(raised)
            message = labelled(series.name, error.message) if len(targets) > 1 else error.message
            errors.append(type(error)(message, error.where or series.source.where(), series.source.file))
    return analyses, errors


_NOT_IN_PLACE = Text(
    "{@in_place:True} works on .xlsx and .xlsm workbooks only. Leave it out to get a new .xlsx that holds the data too."
)
_IS_THE_INPUT = Text(
    "The output is the input itself. Use {@in_place:True} to change it, or choose another name with {@out}."
)
_NOTHING_TO_EXPLAIN = Text("Every series found is an explanatory one. Name the series to explain with {@series}.")

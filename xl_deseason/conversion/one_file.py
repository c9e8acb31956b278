"""One file in, the same workbook out with its result sheets."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xl_deseason.analysis.compact import Digest, digest, digest_together
from xl_deseason.analysis.one_series import Analysis, Companions, analyse
from xl_deseason.analysis.settings import Settings
from xl_deseason.analysis.stretches import Companion
from xl_deseason.core.errors import DataError, DeseasonError, FileError, unexpected
from xl_deseason.core.messages import Language, Text, join, system_language
from xl_deseason.core.options.fitting import refuse_unknown
from xl_deseason.core.options.reading import ReadOptions
from xl_deseason.core.paths import SUFFIXES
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
    from xl_deseason.api.one_series import Result

PathLike = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Conversion:
    """What became of one file. `output` is None if nothing was written."""

    input: Path
    output: Path | None = None
    sheets: tuple[str, ...] = ()
    errors: tuple[DeseasonError, ...] = ()
    warnings: tuple[str, ...] = ()  # about the file; each result has its own
    _outcomes: tuple[Analysis | Digest, ...] = field(default=(), repr=False)

    @cached_property
    def _analyses(self) -> list[Analysis]:
        return [item.analysis if isinstance(item, Digest) else item for item in self._outcomes]

    @property
    def series(self) -> list[Series]:
        return [outcome.series for outcome in self._outcomes]

    @property
    def results(self) -> list[Result]:
        """One for each of `series`."""
        from xl_deseason.api.inputs import shape
        from xl_deseason.api.one_series import Result

        return [Result(analysis.fit, shape(analysis.series, None)) for analysis in self._analyses]

    def _without_results(self) -> Conversion:
        return replace(self, _outcomes=())

    def to_json(self, lang: Language = "en") -> dict[str, Any]:
        """The document that `convert --json` prints."""
        output = {"output": str(self.output)}
        return {
            "series": [analysis_document(analysis, lang) | output for analysis in self._analyses],
            "errors": [error.to_json(lang) for error in self.errors],
        }


def read(path: PathLike, **options: Any) -> list[Series]:
    """Every series in a file; `options` are the reading flags of `inspect`. Raises if any table cannot be read."""
    refuse_unknown(options, list(vars(ReadOptions())))
    reading = ReadOptions(**options)
    found = find_series(read_book(Path(path), reading), reading)
    if found.errors:
        raise found.errors[0]
    return found.series


def convert(path: PathLike, out: PathLike | None = None, **options: Any) -> Conversion:
    """Write the workbook with its result sheets to `out`, a file or a folder (default: NAME.cvs.xlsx beside it).

    `options` are the command's flags: method="moving-average", horizon=18, force=True… with `start` and `end` for
    --from and --to. Raises if nothing can be written; series that failed beside others are in `errors`.
    """
    conversion = convert_file(Path(path), Destination.of(Path(path), out), Settings.of(options))
    if conversion.output is None:
        raise conversion.errors[0]
    return conversion


@dataclass(frozen=True)
class Destination:
    """A file's name, or a stem that gets the extension its content needs."""

    path: Path
    is_stem: bool
    was_free: bool = False  # before an earlier try, so whatever is there now is ours

    @classmethod
    def of(cls, source: Path, out: PathLike | None) -> Destination:
        if out is None or names_a_folder(out):
            return cls((source.parent if out is None else Path(out)) / f"{source.stem}.cvs", True)
        return cls(Path(out), False)

    def noting_if_free(self) -> Destination:
        return replace(self, was_free=not any(os.path.lexists(self.with_suffix(suffix)) for suffix in SUFFIXES))

    def with_suffix(self, suffix: str) -> Path:
        return self.path.with_name(self.path.name + suffix) if self.is_stem else self.path


def names_a_folder(out: PathLike) -> bool:
    return Path(out).is_dir() or Path(out).suffix.lower() not in SUFFIXES or os.fspath(out).endswith(("/", "\\"))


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
    warnings: tuple[str, ...] = ()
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
                fr="Le nom du fichier produit doit se terminer par {suffix}, sinon Excel refuserait de l’ouvrir. "
                "Modifiez {@out}.",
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
                    fr="{count} séries s’appellent « {name} ». Choisissez le tableau avec {@sheet} ou {@range}.",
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
) -> tuple[list[Analysis | Digest], list[DeseasonError]]:
    others = [*companions.regressors, companions.weights, companions.times]
    explanatory = {other.series.name for other in others if other and not other.lag}
    targets = [series for series in found if series.name not in explanatory]
    if len(found) == 1 and not targets:
        raise DataError(_NOTHING_TO_EXPLAIN)
    compact = is_compact(targets, settings)
    ready = digest_together(targets, settings) if compact else {}
    analyses: list[Analysis | Digest] = []
    errors = []
    for series in targets:
        try:
            outcome = ready.get(series) or analyse(series, settings, companions)
            analyses.append(digest(outcome) if compact and isinstance(outcome, Analysis) else outcome)
        except Exception as raised:
            error = raised if isinstance(raised, DeseasonError) else unexpected(raised)
            message = (
                join([series.name, Text(": ", fr=" : "), error.message], "") if len(targets) > 1 else error.message
            )
            errors.append(type(error)(message, error.where or series.source.where(), series.source.file))
    return analyses, errors


_NOT_IN_PLACE = Text(
    "{@in_place:True} works on .xlsx and .xlsm workbooks only. "
    "Leave it out to get a new .xlsx that holds the data too.",
    fr="{@in_place:True} ne s’applique qu’aux classeurs .xlsx et .xlsm. "
    "Sans cette option, vous obtenez un nouveau .xlsx qui contient aussi les données.",
)
_IS_THE_INPUT = Text(
    "The output is the input itself. Use {@in_place:True} to change it, or choose another name with {@out}.",
    fr="Le fichier produit serait le fichier d’origine. "
    "Utilisez {@in_place:True} pour le modifier, ou un autre nom avec {@out}.",
)
_NOTHING_TO_EXPLAIN = Text(
    "Every series found is an explanatory one. Name the series to explain with {@series}.",
    fr="Toutes les séries trouvées sont explicatives. Nommez la série à expliquer avec {@series}.",
)

"""`xl-deseason convert`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from xl_deseason.commands.console import add_language_option, language_of, print_json, tell
from xl_deseason.commands.reading_options import add_reading_options
from xl_deseason.core.errors import DeseasonError, OptionError
from xl_deseason.core.messages import Language, Text, join, say
from xl_deseason.core.options.fitting import WORDS, valid_words, whole_number

if TYPE_CHECKING:
    from xl_deseason.conversion.one_file import Conversion

_EXAMPLES = """examples:
  xl-deseason convert sales.xlsx                          writes sales.cvs.xlsx
  xl-deseason convert sales.xlsx --method moving-average --model multiplicative --horizon 8
  xl-deseason convert sales.xlsx --method auto            the most accurate forecasts
  xl-deseason convert sales.xlsx --calendar working-days,easter --country FR --outliers
  xl-deseason convert marks.csv --series Y --on X --at 15
  xl-deseason convert data -o results --jobs 2            every workbook of a folder"""
_MOST_SERIES_LISTED = 6
_SWITCH, _REPEATED = {"action": "store_true", "default": None}, {"action": "append"}


def _listed(option: str) -> str:
    return valid_words(option).replace(",", " (default),", 1)


_FLAGS: dict[str, Sequence[tuple[str, str | None, str, dict[str, Any]]]] = {
    "method": (
        ("--method", "NAME", _listed("method"), {}),
        ("--model", "NAME", _listed("model"), {}),
        ("--trend", "NAME", _listed("trend"), {}),
        ("--horizon", "H", "how many values to forecast (default: one period)", {}),
        ("--level", "0.95", "of the prediction intervals", {}),
        ("--from", "YEAR", "start here: 1970, 1970-03 or 1970-Q2", {"dest": "start"}),
        ("--to", "YEAR", "stop here", {"dest": "end"}),
        ("--average", "mean|median", "of each season's differences or ratios", {}),
        (
            "--no-normalize",
            None,
            "keep the raw coefficients",
            {"dest": "normalize", "action": "store_false", "default": None},
        ),
    ),
    "smoothing (ses, holt, holt-winters)": (
        ("--alpha", "A", "constant of the level, from 0 to 1 (default: the best)", {}),
        ("--beta", "B", "constant of the slope", {}),
        ("--gamma", "G", "constant of the seasons", {}),
        ("--criterion", "mse|mae", "the error that the best constants minimise", {}),
        ("--initial", "L,B,S1,...", "level, slope and coefficients at t = 0", {}),
    ),
    "harmonic method": (
        ("--harmonics", "N", "waves for each cycle (default: 1)", {}),
        ("--cycles", "P1,P2", "lengths of the cycles, any positive numbers (default: the period)", {}),
        ("--find-cycles", "N", "search the periodogram for N cycles", {}),
        ("--times", "NAME", "a column of real-valued times", {}),
    ),
    "other variables (buys-ballot, harmonic)": (
        ("--on", "NAME[:LAG]", "regress on this series too; may be repeated", _REPEATED),
        ("--at", "X1,X2", "values of the --on variables for one forecast; may be repeated", _REPEATED),
        ("--weights", "NAME", "a column of weights, for weighted least squares", {}),
        ("--calendar", "EFFECTS", f"any of {','.join(WORDS['calendar'])}", _REPEATED),
        ("--country", "CODE", "whose weekend and holidays count, such as FR or DZ", {}),
        ("--outliers", None, "find one-off values and level shifts", _SWITCH),
    ),
    "extra columns on the CVS sheet; each may be repeated": (
        ("--lag", "K", "the series K steps earlier", _REPEATED),
        ("--difference", "K[,K]", "x(t) - x(t-K); 1,12 takes both in turn", _REPEATED),
        ("--smooth", "ORDER|W1,W2,W3", "a centred moving average, by its order or its weights", _REPEATED),
    ),
    "output": (
        ("--values", None, "numbers only, no formulas", _SWITCH),
        ("--report", "auto|full|compact", "four sheets a series, or four in all (default: compact above 6 series)", {}),
        ("--lambdas", None, "add =CVS() and the other named functions, for Excel 365", _SWITCH),
        ("--in-place", None, "add the sheets to the input itself", _SWITCH),
        ("--force", None, "replace an existing output", _SWITCH),
    ),
}
_NOT_SETTINGS = ("inputs", "output", "jobs", "json", "run")


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    summary = "add coefficient, CVS, forecast and diagnostics sheets to workbooks"
    parser = subparsers.add_parser(
        "convert", help=summary, description=summary.replace("add", "Add") + ".", epilog=_EXAMPLES
    )
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="workbooks, text tables or folders")
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="a file, or a folder (default: NAME.cvs.xlsx beside each input)"
    )
    parser.add_argument("--jobs", metavar="N", default=1, help="files to convert at once (default: 1)")
    parser.add_argument("--json", action="store_true", help="print the results as one JSON document")
    add_language_option(parser)
    for title, flags in _FLAGS.items():
        group = parser.add_argument_group(title)
        for flag, shape, purpose, extras in flags:
            group.add_argument(flag, help=purpose, **({"metavar": shape} if shape else {}), **extras)
    add_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    language = language_of(args)
    conversions, errors = [], []
    for outcome in _outcomes(args, language):
        if isinstance(outcome, DeseasonError):
            errors.append(outcome)
        else:
            conversions.append(outcome)
    failed = bool(errors) or any(conversion.errors for conversion in conversions)
    if len(conversions) + len(errors) > 1:
        tell(_closing_summary(conversions, len(errors)), language)
    if args.json:
        documents = [conversion.to_json(language) for conversion in conversions]
        listed = [error.to_json(language) for error in errors] + [
            error for part in documents for error in part["errors"]
        ]
        print_json({"series": [series for part in documents for series in part["series"]], "errors": listed})
    return int(failed)


def _outcomes(args: argparse.Namespace, language: Language) -> Iterator[Conversion | DeseasonError]:
    """Inputs that were not found, then each file's result in the order given. All are reported as they come."""
    from xl_deseason.analysis.settings import Settings
    from xl_deseason.conversion import many_files
    from xl_deseason.conversion.one_file import Destination, names_a_folder
    from xl_deseason.core.paths import expand_inputs

    settings = Settings.of({name: value for name, value in vars(args).items() if name not in _NOT_SETTINGS})
    workers = whole_number("--jobs", args.jobs, 1, 61)  # the most that Windows allows
    files, missing = expand_inputs(args.inputs)
    if args.in_place and args.output:
        raise OptionError(Text("Choose either --in-place or -o.", fr="Choisissez entre --in-place et -o."))
    if args.output and not names_a_folder(args.output):
        if len(files) > 1:
            raise OptionError(
                Text(
                    "With several inputs, -o must be a folder.", fr="Avec plusieurs fichiers, -o doit être un dossier."
                )
            )
        jobs = [(file, Destination.of(file, args.output)) for file in files]
    else:
        jobs = many_files.plan(files, args.output)
    for error in missing:
        tell(error, language)
        yield error
    done = {}
    for conversion in _reported(many_files.run_on_processes(jobs, settings, workers), len(jobs), language):
        done[conversion.input] = conversion if args.json else conversion._without_results()
    yield from (done[file] for file in files)


def _reported(conversions: Iterator[Conversion], total: int, language: Language) -> Iterator[Conversion]:
    if total < 2:
        for conversion in conversions:
            for line in _lines(conversion, language, detailed=True):
                tell(line, language)
            yield conversion
        return
    from tqdm import tqdm

    unit = say(Text("file", fr="fichier"), language)
    for conversion in tqdm(conversions, total=total, unit=unit, leave=False, disable=None):
        for line in _lines(conversion, language, detailed=False):
            tqdm.write(line, file=sys.stderr)
        yield conversion


def _lines(conversion: Conversion, language: Language, detailed: bool) -> list[str]:
    from xl_deseason.analysis.compact import Digest
    from xl_deseason.report.wording import WARNING, one_line

    def warning_lines(warnings: Sequence[str]) -> list[Text]:
        return [join(["    ", WARNING, Text(": ", fr=" : "), warning], "") for warning in warnings]

    lines: list[str] = [f"{conversion.input} -> {conversion.output}"] if conversion.output else []
    outcomes = conversion._outcomes
    warned, few = [outcome for outcome in outcomes if outcome.warnings], len(outcomes) <= _MOST_SERIES_LISTED
    for outcome in outcomes if detailed and few else warned[:_MOST_SERIES_LISTED]:
        fit = (outcome.analysis if isinstance(outcome, Digest) else outcome).fit
        lines += [join([f"  {outcome.series.name} ({outcome.series.source.where()})", one_line(fit)], " - ")]
        lines += warning_lines(outcome.warnings)
    if not few:
        lines.append(
            Text(
                "  {count} series, {warned} with warnings: see the Diagnostics sheet.",
                count=len(outcomes),
                warned=len(warned),
                fr="  {count} séries, dont {warned} avec avertissement : voir la feuille Diagnostics.",
            )
        )
    lines += warning_lines(conversion.warnings)
    return [say(line, language) for line in lines] + [error.describe(language) for error in conversion.errors]


def _closing_summary(conversions: Sequence[Conversion], missing: int) -> Text:
    written, total = sum(conversion.output is not None for conversion in conversions), len(conversions) + missing
    errors = missing + sum(len(conversion.errors) for conversion in conversions)
    return Text(
        "{written} of {total} files converted, {errors} error(s).",
        written=written,
        total=total,
        errors=errors,
        fr="{written} fichier(s) converti(s) sur {total}, {errors} erreur(s).",
    )

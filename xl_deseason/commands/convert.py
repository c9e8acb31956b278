"""`xl-deseason convert`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from xl_deseason.commands.console import language_of, print_json, tell, warning_line
from xl_deseason.commands.parser import INPUT, INPUTS_HELP, OUT, Parser
from xl_deseason.core import fronts
from xl_deseason.core.errors import DeseasonError, OptionError
from xl_deseason.core.messages import Language, Text, counted, join, say
from xl_deseason.core.options.conversion import ConversionOptions
from xl_deseason.core.options.declaration import options_of
from xl_deseason.core.options.fitting import FitOptions, with_default
from xl_deseason.core.options.parsers import whole_number
from xl_deseason.core.options.reading import ReadOptions
from xl_deseason.methods.registry import METHODS

if TYPE_CHECKING:
    from xl_deseason.conversion.one_file import Conversion

SUMMARY = Text("add coefficient, CVS, forecast and diagnostics sheets to workbooks")
EXAMPLES = Text(
    """examples:
  xl-deseason convert sales.xlsx                          writes sales.cvs.xlsx
  xl-deseason convert sales.xlsx --method moving-average --model multiplicative --horizon 8
  xl-deseason convert sales.xlsx --method auto            the most accurate forecasts
  xl-deseason convert sales.xlsx --calendar working-days,easter --country FR --outliers
  xl-deseason convert marks.csv --series Y --on X --at 15
  xl-deseason convert data -o results --jobs 2            every workbook of a folder"""
)
_MOST_SERIES_LISTED = 6


def add_arguments(parser: Parser) -> None:
    parser.add("inputs", nargs="+", metavar=INPUT, help=INPUTS_HELP)
    parser.add(
        "-o", "--output", metavar=OUT, help=Text("a file, or a folder (default: NAME.cvs.xlsx beside each input)")
    )
    parser.add("--jobs", metavar="N", default=1, help=Text("files to convert at once (default: 1)"))
    parser.add("--json", action="store_true", help=Text("print the results as one JSON document"))
    options = dict(options_of(FitOptions, ConversionOptions, ReadOptions))
    options["method"] = options["method"]._replace(help=with_default(", ".join(METHODS)))
    parser.add_declared(option for option in options.values() if option.name != "lang")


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
    from xl_deseason.conversion.destination import Destination, names_a_folder
    from xl_deseason.core.paths import expand_inputs

    settings = Settings.for_files(vars(args))
    workers = whole_number("--jobs", args.jobs, 1, 61)  # the most that Windows allows
    files, missing = expand_inputs(args.inputs)
    if args.in_place and args.output:
        raise OptionError(Text("Choose either --in-place or -o."))
    if args.output and not names_a_folder(args.output):
        if len(files) > 1:
            raise OptionError(Text("With several inputs, -o must be a folder."))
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

    unit = say(Text("file"), language)
    for conversion in tqdm(conversions, total=total, unit=unit, leave=False, disable=None):
        for line in _lines(conversion, language, detailed=False):
            tqdm.write(line, file=sys.stderr)
        yield conversion


def _lines(conversion: Conversion, language: Language, detailed: bool) -> list[str]:
    from xl_deseason.analysis.compact import CompactResult
    from xl_deseason.report.wording import one_line

    lines: list[str] = [f"{conversion.input} -> {conversion.output}"] if conversion.output else []
    outcomes = conversion._outcomes
    warned, few = [outcome for outcome in outcomes if outcome.warnings], len(outcomes) <= _MOST_SERIES_LISTED
    for outcome in outcomes if detailed and few else warned[:_MOST_SERIES_LISTED]:
        fit = (outcome.analysis if isinstance(outcome, CompactResult) else outcome).fit
        lines += [join([f"  {outcome.series.name} ({outcome.series.source.where()})", one_line(fit)], " - ")]
        lines += map(warning_line, outcome.warnings)
    if not few:
        lines.append(
            Text(
                "  {count} series, {warned} with warnings: see the Diagnostics sheet.",
                count=len(outcomes),
                warned=len(warned),
            )
        )
    lines += map(warning_line, conversion.warnings)
    return [say(line, language) for line in lines] + [
        error.describe(language, fronts.command) for error in conversion.errors
    ]


def _closing_summary(conversions: Sequence[Conversion], missing: int) -> Text:
    written, total = sum(conversion.output is not None for conversion in conversions), len(conversions) + missing
    errors = missing + sum(len(conversion.errors) for conversion in conversions)
    files = counted("{count} of {total} files converted", "{count} of {total} files converted", written, total=total)
    return join([files, counted("{count} error.", "{count} errors.", errors)], ", ")

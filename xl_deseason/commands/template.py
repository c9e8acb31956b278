"""`xl-deseason template`: write a course exercise, or one for each student."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from xl_deseason.commands.console import language_of, print_json, show, tell
from xl_deseason.commands.exercise_files import FORCE_HELP, MODEL_HELP, model_option, names_a_file, refuse_output
from xl_deseason.commands.parser import INPUT, OUT, Parser
from xl_deseason.core.errors import DataError, DeseasonError, OptionError
from xl_deseason.core.messages import Language, Text, counted, say
from xl_deseason.core.options.declaration import NAME, options_of
from xl_deseason.core.options.parsers import whole_number
from xl_deseason.core.options.reading import ReadOptions
from xl_deseason.methods.registry import method_name

if TYPE_CHECKING:
    from xl_deseason.course.templates.datasets import Dataset

EXAMPLES = Text(
    """examples:
  xl-deseason template                                         list the exercises
  xl-deseason template moving-average --lang fr                write moving-average.xlsx
  xl-deseason template buys-ballot --data sales.xlsx --key     on your own series, with its answer key
  xl-deseason template trend-ratio --seed 7 --count 30 -o td3  30 different copies; keys in td3/keys"""
)


def add_arguments(parser: Parser) -> None:
    parser.add("name", nargs="?", metavar=NAME, help=Text("the exercise; without it, list them"))
    parser.add("-o", "--output", metavar=OUT, help=Text("the file to write; a folder with --count"))
    parser.add("--data", metavar=INPUT, help=Text("a file that holds the series to use"))
    parser.add("--seed", metavar="N", help=Text("draw other data, the same for the same N; also writes the key"))
    parser.add("--count", metavar="N", help=Text("write N copies with different data, and their keys"))
    parser.add("--key", action="store_true", help=Text("also write the answer key, as NAME.key.xlsx"))
    parser.add("--model", metavar=NAME, help=MODEL_HELP)
    parser.add("--method", metavar=NAME, help=Text("for smoothing: ses, holt or holt-winters"))
    parser.add("--horizon", metavar="H", help=Text("how many forecasts to ask for"))
    parser.add("--force", action="store_true", help=FORCE_HELP)
    parser.add("--json", action="store_true", help=Text("print the list, or the files written, as JSON"))
    parser.add_declared(options_of(ReadOptions).values())


def run(args: argparse.Namespace) -> int:
    from xl_deseason.course.templates.catalogue import Request, find_template, settle, write_template

    if args.name is None:
        return _list(args)
    template, language = find_template(args.name), language_of(args)
    method = args.method and method_name(args.method)
    horizon = None if args.horizon is None else whole_number("--horizon", args.horizon, 1, 120)
    request = Request(template, language, None, model_option(args.model), method, horizon)
    copies = _copies(args, template.name)
    try:
        if args.data:
            data, spoken = _read(args, paired=template.name == "regression")
            request = replace(request, data=data, language=args.lang or spoken or language)
        settled = settle(request)
    except DeseasonError as error:
        error.file = error.file or args.data
        raise
    if request.data and settled.data and (dropped := len(request.data.values) - len(settled.data.values)):
        left_out = counted(
            "This exercise needs whole years: {count} value of an incomplete year is left out.",
            "This exercise needs whole years: {count} values of incomplete years are left out.",
            dropped,
        )
        tell(left_out, language)
    for _, path, key in copies:
        for target in filter(None, (path, key)):
            refuse_output(target, [Path(args.data)] if args.data else [], args.force)
    for seed, path, key in copies:
        write_template(settled, path, seed)
        if key:
            write_template(settled, key, seed, solved=True)
    tell(_written(copies), language)
    if args.json:
        files = [{"file": str(path), "key": key and str(key), "copy": seed} for seed, path, key in copies]
        print_json({"written": files, "errors": []})
    return 0


def _list(args: argparse.Namespace) -> int:
    from xl_deseason.course.templates.catalogue import TEMPLATES

    if args.output or args.data or args.seed or args.count:
        valid = ", ".join(TEMPLATES)
        raise OptionError(Text("Name a template: {valid}.", valid=valid))
    titles = {name: say(template.title, language_of(args)) for name, template in TEMPLATES.items()}
    if args.json:
        print_json({"templates": [{"name": name, "title": title} for name, title in titles.items()], "errors": []})
    else:
        show("\n".join(f"{name:16}{title}" for name, title in titles.items()), "en")
    return 0


def _copies(args: argparse.Namespace, name: str) -> list[tuple[str, Path, Path | None]]:
    """Each copy's seed, file and key."""
    seed = "" if args.seed is None else str(whole_number("--seed", args.seed, 0, 10**15))
    output = Path(args.output or ".")
    count = None if args.count is None else whole_number("--count", args.count, 1, 2000)
    if args.output and names_a_file(args.output) and output.suffix.lower() != ".xlsx":
        raise OptionError(Text("An exercise is an .xlsx file: change -o."))
    named = bool(args.output) and names_a_file(args.output)
    if count is None or (count == 1 and named):
        path, seed = output if named else output / f"{name}.xlsx", seed or ("1" if count else "")
        return [(seed, path, path.with_suffix(".key.xlsx") if seed or args.key else None)]
    folder, stem = (output.parent, output.stem) if named else (output if args.output else Path(name), name)
    numbers = [f"{number:0{max(2, len(str(count)))}}" for number in range(1, count + 1)]
    return [
        (f"{seed or 1}-{int(number)}", folder / f"{stem}-{number}.xlsx", folder / "keys" / f"{stem}-{number}.key.xlsx")
        for number in numbers
    ]


def _read(args: argparse.Namespace, paired: bool) -> tuple[Dataset, Language | None]:
    from xl_deseason.course.templates.datasets import from_series
    from xl_deseason.reading import find_series, read_book

    options = ReadOptions.among(vars(args))
    found = find_series(read_book(args.data, options), options)
    if not found.series:
        raise found.errors[0] if found.errors else DataError(Text("No series found."))
    first, *others = found.series
    for warning in first.warnings:
        tell(warning, language_of(args))
    data = from_series(first)
    beside = [
        other for other in others if other.source.sheet == first.source.sheet and len(other.values) == len(first.values)
    ]
    if paired and beside:
        asked = {name.casefold(): rank for rank, name in enumerate(options.series)}
        x, y = sorted(
            (first, beside[0]), key=lambda s: (asked.get(s.name.casefold(), 0), s.source.columns[0], s.source.rows[0])
        )
        known = from_series(x).values
        return replace(from_series(y), x=[*known, max(known) + 1], x_name=x.name), first.language
    if others:
        chosen = Text(
            'The file holds several series; the exercise is on "{name}". Choose another with --series.', name=first.name
        )
        tell(chosen, language_of(args))
    return data, first.language


def _written(copies: list[tuple[str, Path, Path | None]]) -> Text:
    _, path, key = copies[0]
    if len(copies) > 1 and key:
        return Text(
            "Wrote {count} copies in {parent}, and their keys in {key_parent}.",
            count=len(copies),
            parent=path.parent,
            key_parent=key.parent,
        )
    if key:
        return Text("Wrote {path}, and its key {key}.", path=path, key=key)
    return Text("Wrote {path}.", path=path)

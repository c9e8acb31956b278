"""`xl-deseason grade`: mark students' work."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xl_deseason.commands.console import language_of, print_json, show, tell
from xl_deseason.commands.exercise_files import (
    FORCE_HELP,
    WORKBOOKS,
    WORKBOOKS_HELP,
    about,
    add_convention_options,
    conventions,
    names_a_file,
    output_stems,
    refuse_output,
)
from xl_deseason.commands.parser import OUT, Parser
from xl_deseason.core.errors import DeseasonError, OptionError
from xl_deseason.core.messages import Language, Text, altered, in_context, labelled, say
from xl_deseason.core.paths import expand_inputs

if TYPE_CHECKING:
    from xl_deseason.course.grading import Submission

DESCRIPTION = Text("Mark each answer right, wrong, blank, or right given an earlier mistake.")
EXAMPLES = Text(
    """examples:
  xl-deseason grade my-work.xlsx                     write my-work.graded.xlsx
  xl-deseason grade submissions -o marked            annotated copies, and marked/class-summary.xlsx
  xl-deseason grade submissions --exercise td3.xlsx  answers to your own sheet, td3.xlsx being its blank copy"""
)
_CLASS_SUMMARY = "class-summary.xlsx"


def add_arguments(parser: Parser) -> None:
    parser.add(
        "submissions", nargs="+", metavar=in_context("placeholder in the help", "SUBMISSION"), help=WORKBOOKS_HELP
    )
    parser.add("-o", "--output", metavar=OUT, help=Text("a folder; default: NAME.graded.xlsx beside each submission"))
    parser.add(
        "--exercise",
        metavar=in_context("placeholder in the help", "BLANK"),
        help=Text("the sheet as handed out, if it is not one of our templates"),
    )
    parser.add("--force", action="store_true", help=FORCE_HELP)
    parser.add("--json", action="store_true", help=Text("print every mark as JSON"))
    add_convention_options(parser)


def run(args: argparse.Namespace) -> int:
    from xl_deseason.course.feedback import annotate, class_summary
    from xl_deseason.course.grading import grade_workbook, read_exercises
    from xl_deseason.course.sheets import open_workbook

    language, defaults = language_of(args), conventions(args)
    if not args.exercise and (args.model or args.method or args.period):
        raise OptionError(Text("--model, --method and --period go with --exercise."))
    handed_out = [Path(args.exercise)] if args.exercise else []
    exercises = read_exercises(handed_out[0], defaults) if handed_out else []
    found, unreadable = expand_inputs(args.submissions, (*WORKBOOKS, ".numbers", ".pdf"), (".cvs", ".graded", ".key"))
    typed, others = set(map(Path, args.submissions)), {path.resolve() for path in handed_out}
    paths = [path for path in found if path in typed or (path.name != _CLASS_SUMMARY and path.resolve() not in others)]
    summary = _summary_path(args, paths)
    output = args.output if summary is None or summary != Path(args.output or "") else str(summary.parent)
    submissions, documents, unwritten = [], [], []
    for path, stem in output_stems(paths, output, ".graded").items():
        try:
            workbook = open_workbook(path)
            submission = grade_workbook(workbook, exercises)
        except Exception as error:
            unreadable.append(about(path, error))
            continue
        submissions.append(submission)
        documents.append(_document(submission, language))
        (tell if args.json else show)(_account(submission, language), language)
        try:
            package = annotate(workbook, submission, args.lang or submission.language)
            refuse_output(annotated := Path(f"{stem}{package.suffix}"), paths + handed_out, args.force)
            package.save(annotated)
            documents[-1]["output"] = str(annotated)
            tell(Text("  Wrote {annotated}.", annotated=annotated), language)
        except Exception as error:
            unwritten.append(about(path, error))
    if summary:
        try:
            refuse_output(summary, paths + handed_out, args.force)
            class_summary(
                submissions, unreadable, args.lang or (submissions[0].language if submissions else language)
            ).save(summary)
            tell(Text("Wrote {summary}.", summary=summary), language)
        except DeseasonError as error:
            unwritten.append(error)
            summary = None
    errors = unreadable + unwritten
    for failure in errors:
        tell(failure, language)
    if args.json:
        listed = [error.to_json(language) for error in errors]
        print_json({"submissions": documents, "summary": summary and str(summary), "errors": listed})
    return 1 if errors else 0


def _summary_path(args: argparse.Namespace, paths: list[Path]) -> Path | None:
    """A student who checks one file needs no summary. For a class, -o may name the summary itself."""
    one_file = len(paths) == 1 and paths == list(map(Path, args.submissions))
    named = bool(args.output) and names_a_file(args.output)
    if not paths or (one_file and (named or not args.output)):
        return None
    if named and Path(args.output).suffix.lower() != ".xlsx":
        raise OptionError(Text("The summary is an .xlsx file: change -o."))
    return Path(args.output) if named else Path(args.output or paths[0].parent) / _CLASS_SUMMARY


def _account(submission: Submission, language: Language) -> str:
    from xl_deseason.course.feedback import VERDICTS
    from xl_deseason.course.mistakes import MISTAKES

    counts = [
        say(labelled(altered(name, str.lower), str(submission.counts[key])), language)
        for key, name in VERDICTS.items()
        if submission.counts[key]
    ]
    remarks = [*submission.warnings, *(MISTAKES[mistake] for mistake in submission.mistakes)]
    heading = f"{submission.path}: {submission.score} / {len(submission.cells)} ({', '.join(counts)})"
    return "\n  ".join([heading, *(say(remark, language) for remark in remarks)])


def _document(submission: Submission, language: Language) -> dict[str, Any]:
    from xl_deseason.course.mistakes import MISTAKES

    return {
        "file": str(submission.path),
        "student": submission.student,
        "exercise": submission.exercise,
        "copy": submission.copy,
        "score": submission.score,
        "out_of": len(submission.cells),
        "cells": [
            {
                "sheet": cell.place.sheet,
                "cell": cell.place.cell,
                "quantity": say(cell.title, language),
                "verdict": cell.verdict,
                "expected": cell.expected,
                "given": cell.given,
                "mistake": cell.mistake,
                "message": cell.mistake and say(MISTAKES[cell.mistake], language),
            }
            for cell in submission.cells
        ],
        "altered": [
            {"sheet": place.sheet, "cell": place.cell, "expected": original, "given": given}
            for place, original, given in submission.altered
        ],
        "warnings": [say(warning, language) for warning in submission.warnings],
        "output": None,
    }

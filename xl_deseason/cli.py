"""The `xl-deseason` command."""

from __future__ import annotations

import argparse
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from xl_deseason import __version__
from xl_deseason.commands.console import language_of, print_json, tell
from xl_deseason.core.errors import DeseasonError, OptionError, unexpected
from xl_deseason.core.messages import Text

COMMANDS = ("convert", "inspect", "template", "fill", "grade", "addin")
_JSON_LISTS = {"fill": ("filled", "skipped"), "grade": ("submissions",)}
_EXAMPLES = """examples:
  xl-deseason convert sales.xlsx            add coefficient, CVS, forecast and diagnostics sheets
  xl-deseason inspect sales.xlsx            show what is read, and write nothing
  xl-deseason template buys-ballot          write a course exercise
  xl-deseason addin install                 get =CVS() and the other functions in your spreadsheet
  xl-deseason convert --help                the options of one command"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**{"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False, **settings})

    def error(self, message: str) -> NoReturn:
        """Raise rather than exit, so that --json still gets its document."""
        raise OptionError(
            Text("{message}. See: {prog} --help", message=message, prog=self.prog, fr="{message}. Voir : {prog} --help")
        )


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="xl-deseason",
        description="Seasonal coefficients, adjusted series (CVS) and forecasts for spreadsheets.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        importlib.import_module(f"xl_deseason.commands.{command}").add_parser(subparsers)
    return parser


def run_as_program() -> NoReturn:
    """`main`, with the settings that suit a process of our own."""
    # Small fits gain nothing from BLAS threads, which slow the start and crowd out other jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # by default the collector walks the cells of a large sheet again and again
    status = main()
    gc.freeze()  # and once more at exit
    sys.exit(status)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a redirected Windows console has no γ
    args = argparse.Namespace()
    try:
        parser = build_parser()
        if not words:
            parser.print_help(sys.stderr)
            return 2
        args = parser.parse_args(words)
        return int(args.run(args))
    except KeyboardInterrupt:
        stopped = Text("Interrupted. Finished files are kept.", fr="Interrompu. Les fichiers terminés sont conservés.")
        error, status = DeseasonError(stopped), 130
    except BrokenPipeError:
        sys.stdout = io.StringIO()  # the reader has left: nothing more to flush at exit
        return 1
    except DeseasonError as raised:
        error, status = raised, 2 if isinstance(raised, OptionError) else 1
    except Exception as raised:
        error, status = unexpected(raised), 1
    language = language_of(args)
    tell(error, language)
    if "--json" in words:
        print_json({key: [] for key in _JSON_LISTS.get(words[0], ("series",))} | {"errors": [error.to_json(language)]})
    return status

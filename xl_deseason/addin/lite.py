"""xlwings Lite: one main.py that carries the package's own source, as Lite cannot see what is installed here."""

import ast
import base64
import json
import textwrap
import zlib
from pathlib import Path

import xl_deseason
from xl_deseason.addin.loose_file import LooseFile
from xl_deseason.addin.route import Setup, stamp
from xl_deseason.core import locales
from xl_deseason.core.messages import Language, Text, say
from xl_deseason.functions import FUNCTIONS, Function

FILE_NAME = "main.py"
REQUIREMENTS = ("numpy", "scipy", "babel", "holidays", "hijridate")
_ROOT = Path(xl_deseason.__file__).parent
# Whole folders, as methods are imported by name.
_STARTING_POINTS = ("functions", "methods")
# In place of two __init__ files that would bring in the file readers and writers, and their libraries.
_STAND_INS = {"xl_deseason": "", "xl_deseason.reading": ""}
# In place of the module that reads the catalogues from their files.
_LOCALES = """import base64
LANGUAGES = {languages!r}
def compiled(language): return base64.b64decode({catalogues!r}[language])
"""

_OPENING = '''"""The worksheet functions of xl-deseason {version} for xlwings Lite. MIT licence. Generated: do not edit.

1. Replace the content of main.py with this file.
2. Add these lines to requirements.txt, then restart Lite:

{requirements}

Excel may send a blank cell as 0, so a function asks for "zeros=keep" or "zeros=missing" when it meets a zero.
"""

import base64
import importlib.util
import json
import sys
import zlib

from xlwings import arg, func

STAMP = "{stamp}"


class _Bundle:
    """Imports xl_deseason from the source at the end of this file."""

    holds_xl_deseason = True

    def __init__(self, packed):
        self.sources = json.loads(zlib.decompress(base64.b64decode(packed)))

    def find_spec(self, name, path=None, target=None):
        if name not in self.sources:
            return None
        is_package = any(other.startswith(name + ".") for other in self.sources)
        return importlib.util.spec_from_loader(name, self, is_package=is_package)

    def create_module(self, spec):
        return None

    def exec_module(self, module):
        exec(compile(self.sources[module.__name__], module.__name__, "exec"), vars(module))


def _call(name, *arguments):
    from xl_deseason.functions import FUNCTIONS

    return FUNCTIONS[name](arguments, "{language}", blanks_are_zeros=True)
'''
_CLOSING = '''

_PACKED = """
{packed}
"""

# Lite runs this file again after each edit, and an earlier copy must not linger.
for _name in [_name for _name in sys.modules if _name.partition(".")[0] == "xl_deseason"]:
    del sys.modules[_name]
sys.meta_path[:] = [_Bundle(_PACKED), *(_f for _f in sys.meta_path if not hasattr(_f, "holds_xl_deseason"))]
'''


def build(setup: Setup) -> bytes:
    opening = _OPENING.format(
        version=xl_deseason.__version__, requirements="\n".join(REQUIREMENTS), stamp=stamp(), language=setup.language
    )
    packed = base64.b64encode(zlib.compress(json.dumps(bundled_sources()).encode(), 9)).decode()
    lines = "\n".join(packed[start : start + 120] for start in range(0, len(packed), 120))
    definitions = "".join(_definition(function, setup.language) for function in FUNCTIONS.values())
    return (opening + definitions + _CLOSING.format(packed=lines)).encode()


def _definition(function: Function, language: Language) -> str:
    """In ASCII, so that no editor's guess at the encoding can spoil the paste."""
    names = ", ".join(item.name for item in function.arguments)
    parameters = ", ".join(item.name if item.required else f"{item.name}=None" for item in function.arguments)
    decorators = "".join(
        f'@arg("{item.name}", ndim=2, err_to_str=True, doc={json.dumps(say(item.help, language))})\n'
        for item in function.arguments
    )
    body = f'{json.dumps(say(function.help, language))}\nreturn _call("{function.name}", {names})\n'
    return f"\n\n@func\n{decorators}def {function.name}({parameters}):\n{textwrap.indent(body, '    ')}"


def bundled_sources() -> dict[str, str]:
    """The source of each module that the functions can reach, by name."""
    files = {
        ".".join(path.relative_to(_ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in _ROOT.rglob("*.py")
    }
    catalogues = {language: base64.b64encode(locales.compiled(language)) for language in locales.LANGUAGES[1:]}
    sources = _STAND_INS | {locales.__name__: _LOCALES.format(languages=locales.LANGUAGES, catalogues=catalogues)}
    waiting = [name for name in files if name.partition(".")[2].startswith(_STARTING_POINTS) and ".lambdas" not in name]
    while waiting:
        name = waiting.pop()
        if name in files and name not in sources:
            sources[name] = files[name].read_text(encoding="utf-8")
            waiting += [name.rpartition(".")[0], *_imports(sources[name])]
    return dict(sorted(sources.items()))


def _imports(source: str) -> list[str]:
    found = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ImportFrom)]
    return [name for node in found for name in (node.module or "", *(f"{node.module}.{n.name}" for n in node.names))]


def _fault(path: Path) -> Text | None:
    if f'STAMP = "{stamp()}"'.encode() in path.read_bytes():
        return None
    return Text("This file was not written by this version of xl-deseason.")


_LISTED = ", ".join(REQUIREMENTS)
_FILE = LooseFile(
    "lite",
    FILE_NAME,
    build,
    _fault,
    Text("In xlwings Lite, paste it into main.py and add to requirements.txt: {listed}.", listed=_LISTED),
)
install, uninstall, status = _FILE.install, _FILE.uninstall, _FILE.status

"""The gettext catalogues. A language is one .po file here; the wheel holds them compiled."""

import io
import os

_FOLDER = os.path.dirname(__file__)  # noqa: PTH120 - importing pathlib would slow --help
_FILES = os.listdir(_FOLDER)  # noqa: PTH208
LANGUAGES = ("en", *sorted({name[:-3] for name in _FILES if name.endswith((".po", ".mo"))}))


def compiled(language: str) -> bytes:
    """The language's .mo. In a checkout it is compiled on the spot, so it is never stale."""
    is_source = f"{language}.po" in _FILES
    with open(f"{_FOLDER}/{language}.{'po' if is_source else 'mo'}", "rb") as file:  # noqa: PTH123
        if not is_source:
            return file.read()
        from babel.messages import mofile, pofile

        mofile.write_mo(result := io.BytesIO(), pofile.read_po(file))
    return result.getvalue()

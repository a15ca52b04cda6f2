"""Standard output and error that print any text, whatever their encoding.

On Windows, a pipe or a redirection has a legacy code page, in which printing “›” would raise.
"""

import codecs
import io
import sys

_HANDLER = "pmxspec.console"
_PUNCTUATION = str.maketrans(
    {"‘": "'", "’": "'", "“": '"', "”": '"', "›": ">", "–": "-", "…": "...", "≤": "<=", "≥": ">="}
)


def accept_any_text() -> None:
    """Makes both streams spell out what their encoding lacks."""
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Escapes all but punctuation, so that two values which differ never look alike."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end].translate(_PUNCTUATION)
    return lacking.encode("ascii", "backslashreplace").decode(), error.end

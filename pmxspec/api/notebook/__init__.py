"""How results show themselves: as text in a console, and as HTML in a notebook."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Protocol

from pmxspec.wording import printable

_ENGINE = Path(__file__).parents[2]
_STYLESHEETS = (
    _ENGINE / "styles/base.css",
    _ENGINE / "checks/reports/html/styles/check.css",
    Path(__file__).with_name("notebook.css"),
)


class Printer(Protocol):
    """What IPython gives to `_repr_pretty_`."""

    def text(self, text: str, /) -> None: ...


def summary(text: str, warnings: Iterable[str]) -> str:
    """A result in a few words, and under it each warning."""
    return "\n".join([text, *(printable(f"warning: {each}") for each in warnings)])


def html(template: str, **context: object) -> str:
    """Returns a fragment that brings its own styles, which do not reach the rest of the page."""
    from pmxspec.jinja import environment

    body = environment.get_template(f"api/notebook/{template}.html.jinja").render(context)
    return f'<div class="pmxspec"><style>.pmxspec {{ {_styles()} }}</style>{body}</div>'


@cache
def _styles() -> str:
    text = "".join(path.read_text(encoding="utf-8") for path in _STYLESHEETS)
    return re.sub(r"(?m)^(?::root|body) \{", "& {", text)

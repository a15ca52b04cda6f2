import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html, format_html_join

from pmxspec.document import cells, diff
from specs.search.queries import Result
from specs.templating import environment

register = template.Library()
register.filter("cell", cells.show)


@register.filter
def marked(cell: diff.Cell) -> list[str]:
    """The old and the new text, each with the words marked that the other lacks."""
    pieces = cell.pieces()

    def side(index: int, tag: str) -> str:
        texts = (
            format_html("<{0}>{1}</{0}>", tag, pair[index]) if pair[0] != pair[1] else pair[index]
            for pair in pieces
            if pair[index]
        )
        return format_html_join("", "{}", ((text,) for text in texts))

    return [side(0, "del"), side(1, "ins")]


@register.filter
def tally(changes: Sequence[diff.Change]) -> str:
    """`2 added, 1 renamed`"""
    counts = Counter(kind for change in changes for kind in change.kinds)
    return ", ".join(f"{count} {kind}" for kind, count in sorted(counts.items())) or "no changes"


@register.filter
def readable(value: object) -> str:
    """One of the details of an audit row."""
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return "\n".join(value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


@register.simple_tag
def specification_rows(rows: Sequence[Any], ticked: Sequence[str]) -> str:
    return _macros().specifications(rows, reverse("specs:list"), ticked)


@register.simple_tag
def search_results(results: Sequence[Result]) -> str:
    macro, at = _macros().result, reverse("specs:list")
    return format_html_join("", "<li>{}</li>", ((macro(each, at, False),) for each in results))


@register.simple_tag
def search_result_aside(result: Result) -> str:
    return _macros().result(result, reverse("specs:list"), True)


def _macros() -> Any:
    return environment.get_template("specs/rows.html.jinja").module

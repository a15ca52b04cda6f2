"""References to a study's documents, and their notation: `ADRG (4 7); SAP (12-15: Methods)`."""

import re
from collections.abc import Sequence

from pmxspec.document.base import Line, Part

_NOT_PLAIN = re.compile(r'[();,"]|^\s|\s$')
_WORDS = r'"(?:[^"]|"")*+"|[^();,"]*+'
_LINK = re.compile(
    rf"\s*+(?P<document>{_WORDS})\s*+"
    rf"(?:\((?P<pages>(?:[^():]|:(?=\S))*+)(?::\s++(?P<title>{_WORDS}))?\))?\s*+(?:[;,]|$)"
)


class Link(Part):
    """A reference to one of a study's documents, and perhaps to pages in it."""

    document: Line = ""
    """The ID of one of the study's documents. None stands for the annotated CRF."""
    pages: Line = ""
    """Page numbers, a range or named destinations, with spaces between. #4 is a destination."""
    title: Line = ""

    def __str__(self) -> str:
        where = f"{self.pages}: {_quoted(self.title)}" if self.title else self.pages
        return " ".join(filter(None, [_quoted(self.document), where and f"({where})"]))


def show(links: Sequence[Link]) -> str:
    return "; ".join(map(str, links))


def parse(text: str) -> tuple[Link, ...]:
    """Raises a ValueError whose message is for the author."""
    text, position = text.strip(), 0
    found = []
    while position < len(text):
        if not (match := _LINK.match(text, position)):
            raise ValueError(
                f"“{text[position:].strip()}” is not a reference to a document. "
                "Write them as in ADRG (4 7); SAP (12-15)."
            )
        document, title = _unquoted(match["document"]), _unquoted(match["title"] or "")
        link = Link(document=document, pages=tidy_pages(match["pages"] or ""), title=title)
        found += [link] if str(link) else []
        position = match.end()
    return tuple(found)


def tidy_pages(text: str) -> str:
    """`4, 7; 12 – 15` becomes `4 7 12-15`."""
    return " ".join(re.findall(r"[^\s,;]+", re.sub(r"(?<=\d) ?[-–] ?(?=\d)", "-", text)))


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', '""')) if _NOT_PLAIN.search(text) else text


def _unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"') if text.startswith('"') else text.strip()

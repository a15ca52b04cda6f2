"""Helpers that make the XML elements, texts and OIDs of a Define-XML file."""

import re
from functools import cache

from lxml import etree

Element = etree._Element

NAMESPACES = {
    None: "http://www.cdisc.org/ns/odm/v1.3",
    "def": "http://www.cdisc.org/ns/def/v2.1",
    "arm": "http://www.cdisc.org/ns/arm/v1.0",
    "xlink": "http://www.w3.org/1999/xlink",
}
LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_NOT_IN_OID = re.compile(r"[^A-Za-z0-9_.-]")


def element(
    tag: str, /, *children: Element | None, text: str = "", **attributes: object
) -> Element:
    """`def_Origin` stands for `def:Origin`. Children and attributes that are None are left out."""
    made = etree.Element(_qualified(tag, NAMESPACES[None]), nsmap=NAMESPACES)
    made.text = text or None
    made.extend(child for child in children if child is not None)
    for name, value in attributes.items():
        if value is not None:
            made.set(_qualified(name, None), str(value))
    return made


@cache
def _qualified(name: str, default: str | None) -> etree.QName:
    prefix, _, local = name.rpartition("_")
    return etree.QName(NAMESPACES[prefix] if prefix else default, local)


def translated(tag: str, text: str) -> Element:
    translation = element("TranslatedText", text=text)
    translation.set(LANGUAGE, "en")
    return element(tag, translation)


def description(text: str) -> Element | None:
    return translated("Description", text) if text.strip() else None


def prose(parts: list[str]) -> str:
    """One part to a line, punctuated because the stylesheet runs the lines together."""
    *earlier, last = [part.strip() for part in parts if part.strip()] or [""]
    return "\n".join([*(part if part[-1] in ".;!?" else f"{part};" for part in earlier), last])


def oid(kind: str, *names: str) -> str:
    """`IT.ADPPK.WT`. Other characters are spelt in hexadecimal."""
    spelt = (_NOT_IN_OID.sub(lambda match: f"%{ord(match[0]):X}%", name) for name in names)
    return ".".join((kind, *spelt))


def yes_no(value: bool) -> str:
    return "Yes" if value else "No"


def yes(value: bool) -> str | None:
    return "Yes" if value else None


def transport_name(name: str) -> str | None:
    """The name, if a SAS transport file can hold it."""
    return name if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]{0,7}", name) else None

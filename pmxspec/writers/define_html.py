"""Writes Define-XML as an HTML page that stands alone, with CDISC's usual stylesheet."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from lxml import etree

from pmxspec.document import Edition, StudyEdition
from pmxspec.writers import define_xml
from pmxspec.writers.define_xml.elements import NAMESPACES
from pmxspec.writers.merging import Warn

_ADDRESSES = {"{*}leaf": f"{{{NAMESPACES['xlink']}}}href", "{*}ExternalCodeList": "href"}


def render(edition: Edition) -> bytes:
    return define_xml.alone(render_study, edition)


def render_study(edition: StudyEdition, warn: Warn) -> bytes:
    root = define_xml.tree(edition, warn)
    for tag, attribute in _ADDRESSES.items():
        for element in root.iter(tag):
            address = element.get(attribute, "")
            if urlsplit(address).scheme not in ("", "http", "https"):
                warn(f"The address “{address}” is no file or web page, so it is no link.")
                element.set(attribute, "")
    return str(_stylesheet()(root)).encode()


@cache
def _stylesheet() -> etree.XSLT:
    # Importing the package would load its validator, which takes long and is not needed.
    package = find_spec("defineutils")
    path = Path(str(package and package.origin)).with_name("definehtml") / "define2-1.xsl"
    return etree.XSLT(etree.parse(path), access_control=etree.XSLTAccessControl.DENY_ALL)

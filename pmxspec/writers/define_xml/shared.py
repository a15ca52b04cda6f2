"""Writes what the datasets of a Define-XML file share: standards, documents, codelists, methods."""

import re
from collections import Counter
from urllib.parse import quote

from pmxspec.writers.define_xml.definitions import Definitions
from pmxspec.writers.define_xml.elements import Element, element, translated, yes
from pmxspec.writers.merging import Code, SharedList

_SAS_FORMAT = re.compile(r"[A-Za-z_$][A-Za-z0-9_.]{0,7}")
_RANK = re.compile(r"[+-]?([0-9]++\.?[0-9]*|\.[0-9]+)")
_NOT_IN_ADDRESS = re.compile(r"%(?![0-9A-Fa-f]{2})|[\[\]]")


def standards(definitions: Definitions) -> Element | None:
    listed = []
    for standard in definitions.study.standards:
        key = definitions.standards[str(standard)]
        listed.append(
            element(
                "def_Standard",
                OID=key,
                Name=standard.name,
                Type="CT" if standard.is_terminology else "IG",
                PublishingSet=standard.publishing_set or None,
                Version=standard.version,
                Status=standard.status or "Final",
                def_CommentOID=definitions.comment(key, standard.comment, standard.comment_links),
            )
        )
    return element("def_Standards", *listed) if listed else None


def documents(definitions: Definitions) -> list[Element]:
    """Defines each document, and returns the lists of the annotated CRF and the supplements."""
    files = {file.name: file for file in reversed(definitions.study.documents)}
    for file in definitions.study.documents:
        if files[file.name] is file:
            definitions.add(leaf(definitions.leaves[file.name], file.title, file.href))
        else:
            definitions.warn(f"Two documents have the ID {file.name}. The first is written.")
    lists = []
    for tag, kind in (("AnnotatedCRF", "Annotated CRF"), ("SupplementalDoc", "Supplemental")):
        keys = [key for name, key in definitions.leaves.items() if files[name].kind == kind]
        references = [element("def_DocumentRef", leafID=key) for key in keys]
        lists += [element(f"def_{tag}", *references)] if keys else []
    return lists


def leaf(key: str, title: str, href: str) -> Element:
    return element("def_leaf", element("def_title", text=title), ID=key, xlink_href=_address(href))


def define_codelists(definitions: Definitions) -> None:
    names: Counter[str] = Counter()
    for key, codelist in definitions.shared.lists.by_key.items():
        details, name = codelist.details, definitions.oid_of("CL", key) or key
        sas_format = details.sas_format
        if sas_format and not _SAS_FORMAT.fullmatch(sas_format):
            definitions.warn(f"Codelist {key}: “{sas_format}” is no SAS format, and was left out.")
            sas_format = ""
        standard = definitions.standards.get(details.terminology)
        definitions.add(
            element(
                "CodeList",
                *_terms(definitions, key, codelist),
                _alias(details.nci_code),
                OID=name,
                Name=_unique(codelist.name, names) if codelist.named_by_us else codelist.name,
                DataType=codelist.data_type,
                SASFormatName=sas_format or None,
                def_StandardOID=standard,
                def_IsNonStandard=yes(not (details.nci_code or standard or details.dictionary)),
                def_CommentOID=definitions.comment(name, details.comment, details.comment_links),
            )
        )


def define_methods(definitions: Definitions) -> None:
    names: Counter[str] = Counter()
    for key, method in definitions.shared.methods.by_key.items():
        definitions.add(
            element(
                "MethodDef",
                translated("Description", method.text),
                *(element("FormalExpression", text=c, Context=to) for to, c in method.expressions),
                *definitions.references(method.links),
                OID=definitions.oid_of("MT", key),
                Name=_unique(method.name, names) if method.named_by_us else method.name,
                Type=method.type,
            )
        )


def _terms(definitions: Definitions, key: str, codelist: SharedList) -> list[Element]:
    if codelist.details.dictionary:
        if codelist.codes:
            definitions.warn(f"Codelist {key}: It names a dictionary, so its terms were left out.")
        entry = definitions.study.dictionary_of(codelist.details)
        facts = {"Dictionary": entry.name, "Version": entry.version, "href": _address(entry.href)}
        return [element("ExternalCodeList", **{k: v for k, v in facts.items() if v})]

    def rank(code: Code) -> str | None:
        if code.rank and not _RANK.fullmatch(code.rank):
            definitions.warn(
                f"Codelist {key}: The rank “{code.rank}” is no number, and was left out."
            )
            return None
        return code.rank or None

    # Either every item has a decode or none has, so a value may have to stand for itself.
    decoded = any(code.decode for code in codelist.codes)
    return [
        element(
            "CodeListItem" if decoded else "EnumeratedItem",
            translated("Decode", code.decode or code.value) if decoded else None,
            _alias(code.nci_code),
            CodedValue=code.value,
            Rank=rank(code),
            OrderNumber=place,
            def_ExtendedValue=yes(code.extended),
        )
        for place, code in enumerate(codelist.codes, 1)
    ]


def _alias(nci_code: str) -> Element | None:
    return element("Alias", Context="nci:ExtCodeID", Name=nci_code) if nci_code else None


def _unique(name: str, used: Counter[str]) -> str:
    used[name] += 1
    return name if used[name] == 1 else _unique(f"{name} ({used[name]})", used)


def _address(href: str) -> str:
    """With only those characters escaped that would make it no URI."""
    path, mark, fragment = _NOT_IN_ADDRESS.sub(lambda bad: quote(bad[0]), href).partition("#")
    if not re.match(r"[A-Za-z][A-Za-z0-9+.-]*://[\w.-]+(:\d+)?([/?]|$)", path):
        path = re.sub("^//", "%2F/", path.replace(":", "%3A"))
    return path + mark + fragment.replace("#", "%23")

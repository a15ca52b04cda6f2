"""What a Define-XML 2.0 or 2.1 file says, read without any of the product's code.

OIDs are followed and never compared, since each writer makes up its own.
"""

from lxml import etree

_CHECK, _EXTERNAL = "{*}RangeCheck", "{*}ExternalCodeList"


def facts(content):
    return _File(content).facts()


def _attribute(element, name):
    return next((v for k, v in element.items() if k.rpartition("}")[2] == name), None)


def _words(text):
    return " ".join((text or "").split())


def _described(element, child="Description"):
    return _words(element.findtext(f"{{*}}{child}/{{*}}TranslatedText"))


def _ordered(elements):
    return sorted(elements, key=lambda each: int(each.get("OrderNumber", 0)))


class _File:
    def __init__(self, content):
        self.root = etree.fromstring(content)
        self.known = {
            (etree.QName(each).localname, each.get("OID") or each.get("ID")): each
            for each in self.root.iter(etree.Element)
        }

    def follow(self, element, attribute, kind):
        return None if element is None else self.known.get((kind, _attribute(element, attribute)))

    def facts(self):
        found = {}
        for group in self.root.iter("{*}ItemGroupDef"):
            name, references = group.get("Name"), _ordered(group.findall("{*}ItemRef"))
            found[name] = {
                "label": _described(group),
                "structure": _words(_attribute(group, "Structure")).capitalize(),
                "comment": self.comment(group),
                "order": [self.name(each) for each in references],
                "keys": [
                    self.name(each)
                    for each in sorted(references, key=lambda r: int(r.get("KeySequence", 0)))
                    if each.get("KeySequence")
                ],
            }
            for reference in references:
                place = f"{name}.{self.name(reference)}"
                found[place] = self.item(reference)
                listed = self.follow(reference, "ItemOID", "ItemDef").find("{*}ValueListRef")
                levels = self.follow(listed, "ValueListOID", "ValueListDef")
                rows = [] if levels is None else _ordered(levels.findall("{*}ItemRef"))
                for number, level in enumerate(rows):
                    found[f"{place}.{number}"] = self.item(level) | {"where": self.where(level)}
        for display in self.root.iter("{*}ResultDisplay"):
            for number, result in enumerate(display.findall("{*}AnalysisResult")):
                found[f"{display.get('Name')} {number}"] = self.result(display, result)
        return found

    def name(self, element):
        item = self.follow(element, "ItemOID", "ItemDef")
        return None if item is None else item.get("Name")

    def comment(self, element):
        comment = self.follow(element, "CommentOID", "CommentDef")
        return ("", []) if comment is None else (_described(comment), self.links(comment))

    def links(self, element):
        found = []
        for reference in [] if element is None else element.findall("{*}DocumentRef"):
            if (leaf := self.follow(reference, "leafID", "leaf")) is not None:
                pages = [
                    page
                    for each in reference.findall("{*}PDFPageRef")
                    for name in ("PageRefs", "FirstPage", "LastPage")
                    for page in each.get(name, "").replace(",", " ").split()
                ]
                found.append((_attribute(leaf, "href"), pages))
        return [(href, page) for href, pages in found for page in pages or [""]]

    def item(self, reference):
        item = self.follow(reference, "ItemOID", "ItemDef")
        method = self.follow(reference, "MethodOID", "MethodDef")
        renamed = {"crf": "collected", "edt": "collected"}  # As 2.1 calls them.
        return {
            "label": _described(item),
            **{name: _attribute(item, name) for name in ("DataType", "Length", "DisplayFormat")},
            "digits": item.get("SignificantDigits") if item.get("DataType") == "float" else None,
            "mandatory": reference.get("Mandatory"),
            "origins": [
                (renamed.get(kind, kind), _described(origin), self.links(origin))
                for origin in item.findall("{*}Origin")
                for kind in [origin.get("Type").lower()]
            ],
            "method": None if method is None else self.method(method),
            "comment": self.comment(item),
            "codelist": self.codelist(item),
        }

    def method(self, method):
        code = [(e.get("Context"), _words(e.text)) for e in method.findall("{*}FormalExpression")]
        return _words(method.get("Name")), _described(method), code, self.links(method)

    def codelist(self, item):
        codelist = self.follow(item.find("{*}CodeListRef"), "CodeListOID", "CodeList")
        if codelist is None:
            return None
        terms = [
            (t.get("CodedValue").strip(), _described(t, "Decode"), self.nci_code(t))
            for t in _ordered(codelist.iter("{*}CodeListItem", "{*}EnumeratedItem"))
        ]
        outside = [
            (e.get("Dictionary"), _words(e.get("Version"))) for e in codelist.iter(_EXTERNAL)
        ]
        return _words(codelist.get("Name")), self.nci_code(codelist), terms, outside

    def nci_code(self, element):
        aliases = element.findall("{*}Alias")
        return next((a.get("Name") for a in aliases if a.get("Context") == "nci:ExtCodeID"), None)

    def where(self, element):
        clauses = element.findall("{*}WhereClauseRef")
        return [
            [
                (self.name(check), check.get("Comparator"), [_words(v.text) for v in check])
                for check in self.follow(each, "WhereClauseOID", "WhereClauseDef").iter(_CHECK)
            ]
            for each in clauses
        ]

    def result(self, display, result):
        documentation, code = result.find("{*}Documentation"), result.find("{*}ProgrammingCode")
        parameter = self.follow(result, "ParameterOID", "ItemDef")
        return {
            "display": (_described(display), self.links(display)),
            "label": _described(result),
            "why": (result.get("AnalysisReason"), result.get("AnalysisPurpose")),
            "parameter": None if parameter is None else parameter.get("Name"),
            "comment": self.comment(result.find("{*}AnalysisDatasets")),
            "datasets": [
                (
                    self.follow(each, "ItemGroupOID", "ItemGroupDef").get("Name"),
                    [self.name(variable) for variable in each.findall("{*}AnalysisVariable")],
                    self.where(each),
                )
                for each in result.iter("{*}AnalysisDataset")
            ],
            "documentation": None if documentation is None else _described(documentation),
            "code": None if code is None else _words(code.findtext("{*}Code")),
            "documents": (self.links(documentation), self.links(code)),
        }

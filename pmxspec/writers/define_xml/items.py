"""Writes variables and value-level rows as ItemDefs, with their origins, methods and conditions."""

from pmxspec.derivations.explain import CONTEXT, Explanation, context
from pmxspec.document import Document, FurtherOrigin, ValueLevel, Variable
from pmxspec.document.variables import Item
from pmxspec.writers import dataset
from pmxspec.writers.define_xml.definitions import Definitions
from pmxspec.writers.define_xml.elements import (
    Element,
    description,
    element,
    oid,
    prose,
    transport_name,
    yes,
    yes_no,
)
from pmxspec.writers.stamp import labelled


class Items:
    """Defines the items of one dataset, and gives the ItemRefs that point at them."""

    def __init__(
        self, document: Document, definitions: Definitions, earlier: list["Items"]
    ) -> None:
        """The parts of a split domain share the ItemDefs that they agree on."""
        self.document, self.definitions = document, definitions
        self.dataset = dataset.name(document).upper()
        self.codelists = document.codelists_by_id()
        self.columns = {v.name.upper(): v for v in reversed(document.variables)}
        self.explanation = Explanation(document)
        self.methods = self.explanation.methods()
        self.oids: dict[str, str] = {}
        self._borrowed: set[str] = set()
        # SUPPQSCG and SUPPQSMM are parts of SUPPQS.
        domain = document.general.domain
        self.whole = domain[:6] if domain.startswith("SUPP") else domain
        parts = [each for each in earlier if self.whole and each.whole == self.whole]
        for variable in document.variables:
            name = variable.name.upper()
            if part := next((each for each in parts if self._agrees(each, variable)), None):
                self._borrowed.add(variable.id)
                self.oids[variable.id] = part.oids[part.columns[name].id]
            else:
                self.oids[variable.id] = definitions.free(oid("IT", self.dataset, name))
            definitions.items.setdefault(f"{self.dataset}.{name}", self.oids[variable.id])

    def references(self) -> list[Element]:
        keys = self.document.key_order()
        return [
            self._variable(variable, place, keys.pop(variable.name.upper(), None))
            for place, variable in enumerate(self.document.variables, 1)
        ]

    def _agrees(self, part: "Items", variable: Variable) -> bool:
        levels = variable.value_levels
        names = {c.variable.upper() for x in levels for c in x.conditions if "." not in c.variable}
        return self.columns[variable.name.upper()] is variable and all(
            self._content(name) == part._content(name) for name in {variable.name.upper(), *names}
        )

    def _content(self, name: str) -> object:
        if not (variable := self.columns.get(name)):
            return None
        lists = [self.codelists.get(item.codelist) for item in (variable, *variable.value_levels)]
        return variable, lists, self.methods.get(name), self.document.info.data_model

    def _variable(self, variable: Variable, place: int, key_place: int | None) -> Element:
        name, key = variable.name.upper(), self.oids[variable.id]
        method = self.methods.get(name, "")
        if variable.id not in self._borrowed:
            definition = self._define(key, variable, variable, method)
            if variable.value_levels:
                levels = (
                    self._level(variable, x, n) for n, x in enumerate(variable.value_levels, 1)
                )
                free = self.definitions.free(oid("VL", self.dataset, name))
                self.definitions.add(element("def_ValueListDef", *levels, OID=free))
                definition.append(element("def_ValueListRef", ValueListOID=free))
        if (
            not method.strip()
            and variable.origin == "Derived"
            and not self.document.info.data_model
        ):
            method = prose(labelled({"Source": variable.source, "Notes": variable.notes}))
        owner = (self.dataset, variable.name)
        shared = self.definitions.shared.method(variable, method, self._formal(name), owner=owner)
        return self._reference(key, place, variable, shared, key_place)

    def _formal(self, name: str) -> list[tuple[str, str]]:
        """Each expression with its context."""
        plan = self.explanation.plan
        rows = [row for row in self.document.derivations if row.variable.upper() == name]
        found = [(CONTEXT, row.formula) for row in rows if row.formula.strip()][:1]
        if plan.holders[:1] == [self.columns[name]]:
            flags = (flag for flag in self.document.flags if flag.condition.strip())
            found += [(f"{CONTEXT}, flag {flag.number}", flag.condition) for flag in flags]
        if computation := plan.computations.get(name):
            called = self.explanation.called_by(computation)
            found += [(context(f), f.expression) for f in called]
        return found

    def _level(self, variable: Variable, level: ValueLevel, place: int) -> Element:
        names = (self.dataset, variable.name, str(place))
        key = self.definitions.free(oid("IT", *names))
        self._define(key, variable, level, level.method)
        shared = self.definitions.shared.method(level, level.method, [], owner=names)
        reference = self._reference(key, place, level, shared)
        note = level.condition_note
        reference.extend(
            self.definitions.where(oid("WC", *names), level.conditions, names[0], note)
        )
        return reference

    def _reference(
        self,
        key: str,
        place: int,
        item: Variable | ValueLevel,
        method: str,
        key_place: int | None = None,
    ) -> Element:
        return element(
            "ItemRef",
            ItemOID=key,
            OrderNumber=place,
            Mandatory=yes_no(item.mandatory),
            KeySequence=key_place,
            MethodOID=self.definitions.oid_of("MT", method),
            Role=item.role or None,
            def_HasNoData=yes(item.has_no_data),
        )

    def _define(self, key: str, variable: Variable, item: Item, method: str) -> Element:
        document, definitions = self.document, self.definitions
        data_type = item.data_type or dataset.data_type(variable, self.codelists)
        codelist = definitions.shared.codelist_of(document, self.codelists, variable, item)
        origin = dataset.origin(document, item, method)
        digits = dataset.decimals(variable, item) if data_type == "float" else None
        if document.info.data_model and (item is not variable or digits is None):
            digits = item.significant_digits
        name = getattr(item, "item_name", "") or variable.name
        remarks = prose(dataset.remarks(document, item, origin))
        definition = element(
            "ItemDef",
            description(document.label_of(variable) if item is variable else item.label),
            element("CodeListRef", CodeListOID=definitions.oid_of("CL", codelist))
            if codelist
            else None,
            *(
                self._origin(each, origin if each is item else each.origin)
                for each in _origins(item)
            ),
            OID=key,
            Name=name,
            DataType=data_type,
            Length=dataset.defined_length(document, variable, item, data_type),
            SignificantDigits=digits,
            SASFieldName=transport_name(name),
            def_DisplayFormat=item.display_format or None,
            def_CommentOID=definitions.comment(key, remarks, item.comment_links),
        )
        definitions.add(definition)
        return definition

    def _origin(self, item: Item | FurtherOrigin, origin: str) -> Element | None:
        if not origin:
            if item.origin_source or item.origin_note or item.origin_links:
                self.definitions.warn(
                    f"{self.dataset}: The source, note and pages of an origin are left out where "
                    "no origin is stated."
                )
            return None
        copied = getattr(item, "predecessor", "") if origin == "Predecessor" else ""
        source: str = item.origin_source
        if not self.document.info.data_model:
            # In an analysis dataset, these are by definition the sponsor's work.
            implied = "Sponsor" if origin in ("Assigned", "Derived", "Protocol") else ""
            source = "" if origin == "Predecessor" else source or implied
        return element(
            "def_Origin",
            description("\n".join(filter(None, [copied, item.origin_note]))),
            *self.definitions.references(item.origin_links),
            Type=origin,
            Source=source or None,
        )


def _origins(item: Item) -> list[Item | FurtherOrigin]:
    return [item, *item.further_origins]

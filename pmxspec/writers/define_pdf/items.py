"""Makes one dataset's tables: its details, variables, value-level rows, codelists and flags."""

from collections.abc import Callable, Iterator

from pmxspec.derivations.explain import Explanation
from pmxspec.document import Codelist, Document, General, Study, Variable, cells, conditions, links
from pmxspec.document.variables import FurtherOrigin, Item, list_codes
from pmxspec.writers import dataset
from pmxspec.writers.blocks import Fields, Table, TableRow
from pmxspec.writers.stamp import labelled

_DEFINITION = ("Label", "Type", "Length", "Format", "Codes", "Origin", "Derivation and comments")
_GENERAL = (
    *("dataset_label", "description", "comment_links", "dataset_class", "subclass"),
    *("record_structure", "sort_keys", "standard", "domain", "reference_data", "has_no_data"),
)
_CODES_IN_PLACE = 150


class Items:
    """Makes the blocks that describe one dataset in define.pdf."""

    def __init__(
        self,
        document: Document,
        study: Study,
        listed: Callable[[Variable, Item], str] | None = None,
    ) -> None:
        """`listed` gives the path of an item's codelist, where a study lists them all together."""
        self.document, self.study = document, study
        self.name = dataset.name(document).upper()
        self.codelists = document.codelists_by_id()
        self.methods = Explanation(document).methods()
        self.listed = listed or (lambda _, item: f"codelists.{item.codelist}")
        self.prefix = f"{self.name}." if listed else ""

    def details(self) -> Fields:
        document, general = self.document, self.document.general
        values = {
            "Dataset": self.name,
            "File": general.file or f"{self.name.lower()}.xpt",
            **{General.title_of(field): cells.show(getattr(general, field)) for field in _GENERAL},
            "Studies": ", ".join(document.study_names()),
            "Inclusion criteria": general.inclusion_criteria,
            Document.title_of("missing_data"): document.missing_data,
        }
        return Fields({title: text for title, text in values.items() if text})

    def variables(self) -> Table:
        label_of = self.document.label_of
        rows = (
            self._row(v, v, label_of(v), self.methods.get(v.name.upper(), ""), v.name)._replace(
                path=f"{self.prefix}variables.{v.id}", bookmark=v.name
            )
            for v in self.document.variables
        )
        return Table(("Variable", *_DEFINITION), tuple(rows)).compact()

    def value_levels(self) -> Table:
        rows = []
        for variable in self.document.variables:
            for level in variable.value_levels:
                where = _lines(conditions.show(level.conditions, "\n"), level.condition_note)
                rows.append(
                    self._row(variable, level, level.label, level.method, variable.name, where)
                )
        return Table(("Variable", "Where", *_DEFINITION), tuple(rows))

    def codelist_table(self) -> Table:
        rows = (row for codelist in self.codelists.values() for row in self._terms(codelist))
        return Table(("Codelist", "Text value", "Number", "Meaning", "NCI code"), tuple(rows))

    def flags(self) -> Table:
        rows = (
            TableRow((cells.show(f.number), f.comment, f.description)) for f in self.document.flags
        )
        return Table(("Number", "Comment", "Description"), tuple(rows))

    def _terms(self, codelist: Codelist) -> Iterator[TableRow]:
        users = ", ".join(variable.name for variable in self.document.users_of(codelist.id))
        name = codelist.name or codelist.id
        for place, term in enumerate(codelist.terms if users else ()):
            row = TableRow(("", term.text, term.number, term.decode, term.nci_code))
            if place == 0:
                title = " ".join(filter(None, [name, codelist.nci_code, f"({users})"]))
                row = TableRow((title, *row.cells[1:]), f"codelists.{codelist.id}", bookmark=name)
            yield row

    def _row(self, variable: Variable, item: Item, label: str, method: str, *lead: str) -> TableRow:
        data_type = item.data_type or dataset.data_type(variable, self.codelists)
        origin = dataset.origin(self.document, item, method)
        codes, targets = "", []
        if (codelist := self.codelists.get(item.codelist)) and codelist.dictionary:
            entry = self.study.dictionary_of(codelist)
            codes = f"{entry.name} {entry.version}".strip()
        elif codelist and (codes := list_codes(codelist.codes(variable.type))):
            if len(codes) > _CODES_IN_PLACE:
                codes = f"See the codelist {codelist.name or codelist.id}"
            targets.append((codes, self.listed(variable, item)))
        remarks = dataset.remarks(self.document, item, origin)
        facts = {
            "See": links.show([*item.method_links, *item.comment_links]),
            "Has no data": cells.show(item.has_no_data),
        }
        texts = (
            label,
            data_type,
            cells.show(dataset.defined_length(self.document, variable, item, data_type)),
            item.display_format,
            codes,
            _lines(_origin(item, origin), *(_origin(x, x.origin) for x in item.further_origins)),
            _lines(
                method,
                *(f"{each.context or 'Code'}: {each.code}" for each in item.expressions),
                *(remark for remark in remarks if not remark.startswith("Where: ")),
                *labelled(facts),
            ),
        )
        return TableRow((*lead, *texts), links=tuple(targets))


def _origin(item: Item | FurtherOrigin, origin: str) -> str:
    copied = getattr(item, "predecessor", "") if origin == "Predecessor" else ""
    kind = f"{origin} ({item.origin_source})" if origin and item.origin_source else origin
    return _lines(kind, copied, item.origin_note, links.show(item.origin_links))


def _lines(*texts: str) -> str:
    return "\n".join(filter(None, texts))

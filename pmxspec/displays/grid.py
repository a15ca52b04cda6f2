"""The analysis and reporting grid: a display set as a workbook."""

import io
from collections.abc import Sequence

import xlsxwriter

from pmxspec.displays import pages
from pmxspec.document import Edition, cells
from pmxspec.document.base import Row
from pmxspec.document.displays import Population, Shell, ShellSection, TreatmentGroup
from pmxspec.writers.stamp import stamp
from pmxspec.writers.xlsx.sheets import fit_row

_EXCEL_TEXT = 32_767


def render(edition: Edition, shells: Sequence[Shell]) -> bytes:
    document = edition.document
    conditions = {each.name.lower(): each.condition for each in document.populations}
    sheets = {
        "Displays": [
            ["Display", *_titles(Shell), "Population’s condition", "Titles as printed"],
            *(
                [s.name, *_cells(s), conditions.get(s.population.lower(), ""), "\n".join(titles)]
                for s in shells
                if (titles := pages.titles(document, s))
            ),
        ],
        "Sections": [
            ["Display", "Order", *_titles(ShellSection)],
            *([s.name, str(n), *_cells(x)] for s in shells for n, x in enumerate(s.sections, 1)),
        ],
        "Populations": [_titles(Population), *map(_cells, document.populations)],
        "Treatment groups": [_titles(TreatmentGroup), *map(_cells, document.groups)],
        "Display set": [["Field", "Value"], *map(list, stamp(edition).items())],
    }
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        body = book.add_format({"text_wrap": True, "valign": "top"})
        head = book.add_format({"bold": True, "text_wrap": True, "bg_color": "#DCEBEE"})
        for title, rows in sheets.items():
            sheet, widths = book.add_worksheet(title), []
            for column, texts in enumerate(zip(*rows, strict=True)):
                lines = [*texts[0].split(), *"\n".join(texts[1:]).splitlines()]
                widths.append(min(34, 4 + max(map(len, lines))))
                sheet.set_column(column, column, widths[-1])
                for row, text in enumerate(texts):
                    for_excel = text if len(text) <= _EXCEL_TEXT else f"{text[:32_000]} [cut]"
                    sheet.write_string(row, column, for_excel, body if row else head)
            for number, values in enumerate(rows):
                fit_row(sheet, number, values, widths)
            sheet.set_landscape()
            sheet.fit_to_pages(3 if title == "Displays" else 1, 0)
            sheet.repeat_rows(0)
            sheet.repeat_columns(0)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
    return file.getvalue()


def _fields(kind: type[Row]) -> list[str]:
    own = [name for name in kind.model_fields if name not in ("id", "sections")]
    return own[1:] if kind is Shell else own


def _titles(kind: type[Row]) -> list[str]:
    return [kind.title_of(name) for name in _fields(kind)]


def _cells(row: Row) -> list[str]:
    row = row.replace(file=row.stem) if isinstance(row, Shell) else row
    return [cells.show(getattr(row, name)) for name in _fields(type(row))]

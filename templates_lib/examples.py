"""Complete specifications of invented compounds, for the demo and the command line."""

from specs.document import Document, cells, template
from templates_lib import builtin, datafiles


def load(name: str) -> Document:
    source = dict(datafiles.read(datafiles.find("examples", name)))
    base = builtin.load(source.pop("template"))
    document = template.start(base)
    document = template.adopt(document, base, template.with_companions(base, source.pop("take")))
    changes: dict[str, object] = {}
    for field, value in source.items():
        if cells.row_type(Document, field):
            rows = [{"id": f"row{place}", **row} for place, row in enumerate(value, 1)]
            changes[field] = [*getattr(document, field), *rows]
        else:
            changes[field] = getattr(document, field).replace(**value)
    return document.replace(**changes)

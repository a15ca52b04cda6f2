"""The downloads of a build, for its pages and its API: a file, a report, or a ZIP file of all."""

import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack

from django.http import FileResponse, Http404, HttpResponse

from jobs.builds.models import Build, Product
from jobs.checks.views import report_download
from pmxspec.checks import reports
from specs.views.browsing import download


def data_file(product: Product, ending: str) -> HttpResponse:
    if ending not in product.files:
        raise Http404(f"There is no such file. {_why_absent(product.build)}".strip())
    return download(product.read(ending), product.file_name(ending), "application/octet-stream")


def report_file(product: Product, format_: str) -> HttpResponse:
    if not product.checked:
        raise Http404(f"There is no such report. {_why_absent(product.build)}".strip())
    return report_download(product.report(), product.file_name("_check"), format_)


def zip_file(build: Build) -> FileResponse:
    """Packs every file and check report, with notes that name whatever is missing.

    The archive is a file without a name, so no data stays on the disk if the process dies.
    """
    if build.status != Build.Status.DONE:
        raise Http404(f"There is no such file. {_why_absent(build)}")
    products = list(build.products.brief())
    with ExitStack() as on_failure:
        file = on_failure.enter_context(tempfile.TemporaryFile())
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("notes.txt", "".join(f"{line}\n" for line in _notes(build, products)))
            for product in products:
                for ending, content in _contents(product):
                    name = product.file_name(ending)
                    if name in archive.namelist():  # As A's file for NONMEM, and A_NM's CSV.
                        name = f"{product.pk}/{name}"
                    archive.writestr(name, content)
        on_failure.pop_all()  # The response closes it.
    file.seek(0)
    name = f"build-{build.pk}.zip"
    return FileResponse(file, as_attachment=True, filename=name, content_type="application/zip")


def _contents(product: Product) -> Iterator[tuple[str, bytes]]:
    for ending in product.formats:
        yield ending, product.read(ending)
    if product.checked:
        yield "_check.html", reports.render(product.report(), "html")


def _notes(build: Build, products: Sequence[Product]) -> Iterator[str]:
    yield f"{build}: {build.outcome}"
    if not build.sources:
        yield "The sources were the simulated study."
    yield from build.notes
    for product in products:
        if product.failure:
            yield f"{product} could not be built. {product.failure}"
        elif product.checked:
            yield f"The check of {product}: {product.report().verdict}"
            yield from (f"{product}.{name} is left empty. {why}" for name, why in product.unbuilt)


def _why_absent(build: Build) -> str:
    if build.is_unfinished:
        return f"{build} has not ended yet."
    return "" if build.status == Build.Status.DONE else f"{build} made nothing."

"""The report as one page that needs no other file, and as the body of the site's page."""

from collections.abc import Callable
from pathlib import Path

from markupsafe import Markup

from pmxspec.checks.report import Finding, Report
from pmxspec.checks.reports import charts
from pmxspec.checks.rules import RULES
from pmxspec.jinja import environment

_FOLDER = Path(__file__).parent
_STYLESHEETS = (_FOLDER.parents[2] / "styles/base.css", _FOLDER / "styles/check.css")


def render(report: Report) -> bytes:
    styles = "".join(path.read_text(encoding="utf-8") for path in _STYLESHEETS)
    page = environment.get_template("checks/reports/html/standalone.html.jinja")
    return page.render(report=report, body=body(report), styles=Markup(styles)).encode()  # noqa: S704


def body(
    report: Report, controls: Callable[[Finding], str] | None = None, remedy: str = ""
) -> Markup:
    """`controls` gives the site's form for each finding, and `remedy` its way out of an alert."""
    template = environment.get_template("checks/reports/html/report.html.jinja")
    given = {"report": report, "controls": controls, "remedy": remedy}
    return Markup(template.render(given, rules=RULES, charts=charts))  # noqa: S704

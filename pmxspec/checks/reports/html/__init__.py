"""The report as one page that needs no other file, and as the body of the site's page."""

from collections.abc import Callable

from markupsafe import Markup

from config.paths import ROOT
from datasets.reports import charts
from datasets.reports.report import Finding, Report
from datasets.rules import RULES
from specs.jinja import environment


def render(report: Report) -> bytes:
    styles = "".join((ROOT / f"static/css/{name}.css").read_text() for name in ("site", "check"))
    page = environment.get_template("checks/standalone.html.jinja")
    return page.render(report=report, body=body(report), styles=Markup(styles)).encode()  # noqa: S704


def body(
    report: Report, controls: Callable[[Finding], str] | None = None, remedy: str = ""
) -> Markup:
    """`controls` gives the site's form for each finding, and `remedy` its way out of an alert."""
    template = environment.get_template("checks/report.html.jinja")
    given = {"report": report, "controls": controls, "remedy": remedy}
    return Markup(template.render(given, rules=RULES, charts=charts))  # noqa: S704

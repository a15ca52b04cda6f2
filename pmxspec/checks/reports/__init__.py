"""Writes the report of a check as text, JSON, HTML or a workbook."""

from importlib import import_module

from pmxspec.checks.report import Report

MEDIA_TYPES = {
    "text": "text/plain; charset=utf-8",
    "json": "application/json",
    "html": "text/html; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def render(report: Report, format_: str) -> bytes:
    if format_ == "json":
        return f"{report.model_dump_json(indent=2, exclude=report.BULK)}\n".encode()
    return import_module(f"{__name__}.{format_}").render(report)

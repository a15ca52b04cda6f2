"""Dataset specifications in Python: read and convert them, and build and check their data.

    spec = pmxspec.read_spec("example:simulated-adppk")
    built = pmxspec.build(spec, sources="example:simulated")
    report = pmxspec.check(built.data, spec)

The names here are the public API, and docs/python.md is its manual. Nothing prints, and whatever
cannot be done raises a `pmxspec.Error`. Each name is imported when it is first used, so that the
command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pmxspec.errors import Error, SaveError, UsageError
from pmxspec.version import VERSION as __version__

if TYPE_CHECKING:
    from pmxspec.api.building import Built, BuiltStudy, build, build_all
    from pmxspec.api.calculating import Calculation, calc
    from pmxspec.api.checking import Report, check
    from pmxspec.api.comparing import Comparison, compare
    from pmxspec.api.converting import Export, convert
    from pmxspec.api.drafting import draft
    from pmxspec.api.specification import Specification, read_spec
    from pmxspec.api.writing import Written, write
    from pmxspec.checks.report import Finding
    from pmxspec.formulas.syntax import FormulaError
    from pmxspec.readers.errors import ReadError
    from pmxspec.writers.errors import RenderError

__all__ = [
    "Built",
    "BuiltStudy",
    "Calculation",
    "Comparison",
    "Error",
    "Export",
    "Finding",
    "FormulaError",
    "ReadError",
    "RenderError",
    "Report",
    "SaveError",
    "Specification",
    "UsageError",
    "Written",
    "__version__",
    "build",
    "build_all",
    "calc",
    "check",
    "compare",
    "convert",
    "draft",
    "read_spec",
    "write",
]

_MODULES = {
    "api.building": ("Built", "BuiltStudy", "build", "build_all"),
    "api.calculating": ("Calculation", "calc"),
    "api.checking": ("Report", "check"),
    "api.comparing": ("Comparison", "compare"),
    "api.converting": ("Export", "convert"),
    "api.drafting": ("draft",),
    "api.specification": ("Specification", "read_spec"),
    "api.writing": ("Written", "write"),
    "checks.report": ("Finding",),
    "formulas.syntax": ("FormulaError",),
    "readers.errors": ("ReadError",),
    "writers.errors": ("RenderError",),
}

if not TYPE_CHECKING:  # A type checker must go on reporting a name that is misspelt.

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__

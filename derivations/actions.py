"""Each change to a formula publishes its next version, or is refused whole."""

from django.db import connection, transaction
from pydantic import ValidationError

from accounts.models import User
from accounts.rights import Right, require
from audit import trail
from derivations.models import Formula, FormulaVersion
from pmxspec import limits
from pmxspec.document.cells import BadCell
from pmxspec.document.formulas import LibraryFormula
from pmxspec.formulas import calculator, library
from pmxspec.formulas.calls import Library
from pmxspec.formulas.syntax import FormulaError

_ONE_CHANGE_AT_A_TIME = 0x706D79


class Unusable(Exception):
    """The arguments are the field at fault, or None, and a message."""


@transaction.atomic
def install_builtins() -> None:
    had = set(Formula.objects.values_list("name", flat=True))
    for name, typed in library.shipped().items():
        if name not in had:
            formula = Formula.objects.create(name=name, **typed)
            _publish(None, formula, formula.compose(1))


@transaction.atomic
def save(*, actor: User, formula: Formula) -> None:
    require(actor, Right.ADMINISTER)
    definition = check(formula)
    stored = Formula.objects.filter(pk=formula.pk).first()
    formula.latest = stored.latest if stored else None
    formula.save()
    if stored and (stored.is_active, stored.examples) != (formula.is_active, formula.examples):
        values = {
            k: {"in use": f.is_active, "examples": f.examples}
            for k, f in (("earlier", stored), ("new", formula))
        }
        trail.record(actor, "formula saved", formula, f"Saved the formula {formula}", **values)
    earlier = formula.latest.definition if formula.latest else None
    if not earlier or earlier.replace(version=definition.version) != definition:
        _publish(actor, formula, definition)


@transaction.atomic
def check(formula: Formula) -> LibraryFormula:
    """Its next version, if that and every formula that calls it give their examples' results.

    Other changes to the library wait until the caller's transaction ends.
    """
    if (lines := len(formula.examples.splitlines())) > limits.FORMULA_EXAMPLES:
        message = f"These are {lines:,} lines. Keep at most {limits.FORMULA_EXAMPLES:,}."
        raise Unusable("examples", message)
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_ONE_CHANGE_AT_A_TIME])
    try:
        definition = formula.compose(
            FormulaVersion.objects.filter(formula=formula.pk or 0).count() + 1
        )
    except BadCell as problem:
        raise Unusable(None, str(problem)) from None
    except ValidationError as problem:
        first = problem.errors()[0]
        raise Unusable(None, f"{str(first['loc'][0]).capitalize()}: {first['msg']}.") from None
    others = {name: each for name, each in Formula.newest().items() if name != formula.name}
    _try(Library([*others.values(), definition]), formula, definition.expression)
    after = Library([*others.values(), *([definition] if formula.is_active else [])])
    for other in Formula.objects.filter(name__in=others):
        try:
            _try(after, other, others[other.name].expression)
        except Unusable as problem:
            raise Unusable(None, f"This would break {other}. {problem.args[1]}") from None
    return definition


def _try(formulas: Library, formula: Formula, expression: str) -> None:
    try:
        formulas.function(formula.name)
    except FormulaError as error:
        raise Unusable("expression" if error.end else None, error.located(expression)) from None
    try:
        calculator.check_examples(formulas, formula.name, formula.examples)
    except FormulaError as error:
        raise Unusable("examples", str(error)) from None


def _publish(actor: User | None, formula: Formula, definition: LibraryFormula) -> None:
    earlier = formula.latest.definition.model_dump(mode="json") if formula.latest else None
    formula.latest = FormulaVersion.objects.create(
        formula=formula,
        number=definition.version,
        content=definition.model_dump_json(indent=2),
        published_by=actor,
    )
    Formula.objects.filter(pk=formula.pk).update(latest=formula.latest)
    values = {"earlier": earlier, "new": definition.model_dump(mode="json")}
    trail.record(actor, "formula published", formula, f"Published {formula.latest}", **values)

"""A formula typeset as MathML, which browsers draw themselves."""

from collections.abc import Iterable

from markupsafe import Markup

from pmxspec.formulas.sentences import SYMBOLS
from pmxspec.formulas.syntax import Syntax, parse

_SIGNS = {"*": "×", "-": "−", **SYMBOLS}
_AFTER = {"is_missing": "is missing", "is_present": "is not missing"}
_BETWEEN = {"conjunction": "and", "disjunction": "or", "in": "in", "not_in": "not in"}


def typeset(text: str) -> Markup:
    syntax, bindings = parse(text), []
    if syntax.kind == "where":
        syntax, *bindings = syntax.parts
    lines = [_set(syntax.bare)] + [
        _row(_words("where"), _tag("mi", each.text), _tag("mo", "="), _set(each.parts[0].bare))
        for each in bindings
    ]
    return Markup().join(Markup('<math display="block">{}</math>').format(line) for line in lines)


def _set(syntax: Syntax) -> Markup:
    kind, text, parts = syntax.kind, syntax.text, syntax.parts
    match kind:
        case "number":
            return _tag("mn", text)
        case "name":
            return _tag("mi", text)
        case "text" | "missing":
            return _tag("mtext", f"“{text}”" if kind == "text" else kind)
        case "group":
            inner = _joined(map(_set, parts), _tag("mo", ","))
            return inner if syntax.bare.kind == "cases" else _fenced(inner)
        case "negative" | "not":
            return _row(_tag("mo", "−") if kind == "negative" else _words("not"), _set(parts[0]))
        case "unit" | "is_missing" | "is_present":
            return _row(_set(parts[0]), _words(_AFTER.get(kind, text)))
        case "named":
            return _row(_tag("mtext", f"{text}:\N{NO-BREAK SPACE}"), _set(parts[0]))
        case "binary" if text == "/":
            return _tag("mfrac", _set(parts[0].bare), _set(parts[1].bare))
        case "binary" if text == "^":
            return _tag("msup", _set(parts[0]), _set(parts[1].bare))
        case "binary" | "comparison":
            signs = (_tag("mo", _SIGNS.get(sign, sign)) for sign in text.split())
            rest = (sign + _set(part) for sign, part in zip(signs, parts[1:], strict=True))
            return _row(_set(parts[0]), *rest)
        case "call":
            return _call(syntax)
        case "cases":
            pairs = zip(parts[::2], parts[1::2], strict=False)
            rows = [
                (_set(value.bare), _row(_words("if"), _set(test.bare))) for test, value in pairs
            ]
            rows.append((_set(parts[-1].bare), _words("otherwise")))
            return _fenced(_table(rows))
    return _joined(map(_set, parts), _words(_BETWEEN[kind]))


def _call(syntax: Syntax) -> Markup:
    name, arguments = syntax.text.lower(), [_set(part.bare) for part in syntax.parts]
    if (name, len(arguments)) == ("sqrt", 1):
        (inner,) = arguments
        half = _tag("mn", "1/2")
        return _tag("msup", _fenced(inner), half) if _is_tall(inner) else _tag("msqrt", inner)
    if sum(part.kind == "named" for part in syntax.parts) > 1:
        return _row(_tag("mi", name), _fenced(_table((each,) for each in arguments)))
    return _row(_tag("mi", name), _fenced(_joined(arguments, _tag("mo", ","))))


def _tag(name: str, *content: str) -> Markup:
    return Markup("<{0}>{1}</{0}>").format(name, Markup().join(content))


def _row(*content: str) -> Markup:
    return _tag("mrow", *content)


def _words(text: str) -> Markup:
    return _tag("mtext", f"\N{NO-BREAK SPACE}{text}\N{NO-BREAK SPACE}")


def _is_tall(content: Markup) -> bool:
    """A bracket or root sign grows only in a mathematics font, which a browser may lack."""
    return "<mfrac>" in content or "<mtable>" in content


def _fenced(content: Markup) -> Markup:
    if _is_tall(content):
        return Markup('<mrow class="fenced">{}</mrow>').format(content)
    return _row(_tag("mo", "("), content, _tag("mo", ")"))


def _joined(items: Iterable[Markup], joint: Markup) -> Markup:
    return _row(joint.join(items))


def _table(rows: Iterable[Iterable[Markup]]) -> Markup:
    return _tag("mtable", *(_tag("mtr", *(_tag("mtd", cell) for cell in row)) for row in rows))

"""Writes compiled formulas as DATA step statements.

SAS takes a missing number for the smallest of all, skips it in MIN and MAX, and has no unknown
truth value. So each statement first tests that what it reads is there, and a condition is written
twice: as what makes it true, and as what makes it false.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from string import ascii_lowercase, ascii_uppercase

from pmxspec.formulas import evaluate
from pmxspec.formulas.core import ORDERINGS, TOLERANCE, Node, Type, Value, constant, plain
from pmxspec.programs.sas import quoting

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "ne"}
_FUNCTIONS = {
    **{name: f"{name}({{0}})" for name in ("abs", "log", "log10", "exp", "sqrt", "floor")},
    "ceiling": "ceil({0})",
    # UPCASE and LOWCASE would change accented letters too.
    "upper": f"translate({{0}}, '{ascii_uppercase}', '{ascii_lowercase}')",
    "lower": f"translate({{0}}, '{ascii_lowercase}', '{ascii_uppercase}')",
    "trim": "left({0})",
    "length": "klength(trim({0}))",
}
_DOMAINS = {"log": "{0} > 0", "log10": "{0} > 0", "sqrt": "{0} >= 0", "exp": "{0} < 709.78"}
_SEARCHES = {
    "contains": "index({0}, trim({1}))",
    "starts_with": "(index({0}, trim({1})) = 1)",
    "ends_with": "(index(reverse(trim({0})), reverse(trim({1}))) = 1)",
}
_DATE = "input(substr({0}, 1, 10), ?? yymmdd10.)"
_READERS = {
    "number": (evaluate.NUMBER, "input(strip({0}), ?? 32.)"),
    "date": (f"{evaluate.DATE}([T ].*)?", _DATE),
    "datetime": (
        evaluate.DATE + evaluate.TIME,
        f"{_DATE} * 86400 + input(substr({{0}}, 12), ?? time32.)",
    ),
}


@dataclass(frozen=True)
class Term:
    """A SAS expression, which has a value once each of `needs` has one and all `guards` hold."""

    text: str
    level: int = _ATOM
    needs: tuple[str, ...] = ()
    guards: tuple[str, ...] = ()

    def at(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


@dataclass(frozen=True)
class SasCondition:
    """A condition as two SAS expressions: what makes it true, and what makes it false.

    `true` and `false` speak only of records on which each of `needs` has a value.
    """

    true: str
    false: str
    needs: tuple[str, ...] = ()
    two_valued: bool = True

    def surely(self, outcome: bool) -> str:
        tests = [f"not missing({name})" for name in self.needs]
        return " and ".join([*tests, self.true if outcome else self.false])


@dataclass
class Statements:
    """Collects the statements of one DATA step, and the temporary variables that they use."""

    taken: set[str]
    lines: list[str] = field(default_factory=list)
    temporaries: dict[str, Type] = field(default_factory=dict)
    inputs: Mapping[str, Term] = field(default_factory=dict)
    """What the locals of a library formula stand for while it is being written out."""

    def assign(self, target: str, node: Node) -> None:
        op, lines = node.op, self.lines
        if op == "constant" and node.detail is None:
            lines.append(f"call missing({target});")
        elif op == "cases":
            self._cases(target, node)
        elif op == "call":
            self._call(target, node)
        elif op == "coalesce":
            function = "coalescec" if node.type == "text" else "coalesce"
            lines.append(f"{target} = {function}({self._listed(node.args)});")
        elif op == "lookup":
            code = self.atom(node.args[0]).text
            for place, (key, result) in enumerate(node.detail):
                lead = "else if" if place else "if"
                lines.append(f"{lead} {code} = {literal(key)} then {target} = {literal(result)};")
            lines.append(f"else call missing({target});")
        elif op == "signif":
            x = self.atom(node.args[0]).at(_ATOM)
            step = f"10 ** (floor(log10(abs({x}))) - {node.detail - 1})"
            lines.append(f"if missing({x}) or {x} = 0 then {target} = {x};")
            lines.append(f"else {target} = round({x}, {step});")
        elif node.type == "condition" and op not in ("constant", "local"):
            test = self.test(node)
            lines.append(f"if {test.surely(True)} then {target} = 1;")
            if test.two_valued and not test.needs:
                lines.append(f"else {target} = 0;")
            else:
                lines.append(f"else if {test.surely(False)} then {target} = 0;")
                lines.append(f"else call missing({target});")
        else:
            self._guarded(target, self._reader(node) if op in _READERS else self._term(node))

    def atom(self, node: Node, hint: str = "part") -> Term:
        """A name or a literal, so that it can be repeated and tested."""
        if node.op == "constant" and node.detail is not None:
            text = literal(node.detail)
            return Term(text, _SUM if text.startswith("-") or "||" in text else _ATOM)
        if node.op == "local" and node.detail in self.inputs:
            return self.inputs[node.detail]
        if node.op in ("column", "local"):
            return Term(quoting.name(node.detail), needs=(quoting.name(node.detail),))
        names = (f"tmp_{hint[:20]}" + (f"_{number}" if number > 1 else "") for number in count(1))
        name = next(each for each in names if each not in self.taken)
        self.taken.add(name)
        self.temporaries[name] = node.type
        self.assign(name, node)
        return Term(name, needs=(name,))

    def test(self, node: Node) -> SasCondition:
        op = node.op
        if op == "not":
            inner = self.test(node.args[0])
            return replace(inner, true=inner.false, false=inner.true)
        if op in ("and", "or"):
            tests = [self.test(arg) for arg in node.args]
            decisive = op == "or"
            one = f"({' or '.join(_bracketed(each.surely(decisive)) for each in tests)})"
            every = " and ".join(each.surely(not decisive) for each in tests)
            known = all(each.two_valued and not each.needs for each in tests)
            return SasCondition(*((one, every) if decisive else (every, one)), two_valued=known)
        if op not in ("missing", "holds", "in", "=", *ORDERINGS, *_SEARCHES):
            value = self.atom(node)
            return SasCondition(f"{value.text} = 1", f"{value.text} = 0", value.needs)
        terms = [self.atom(arg) for arg in node.args]
        first, needs = terms[0].at(_PRODUCT), _needs(terms)
        if op == "missing":
            return SasCondition(f"missing({first})", f"not missing({first})")
        if op == "holds":
            return SasCondition(f"{first} = 1", f"{first} ne 1")
        if op in _SEARCHES:
            found = _SEARCHES[op].format(*(each.text for each in terms))
            return SasCondition(f"{found} > 0", f"{found} = 0", needs)
        if op == "in" and len(node.detail) > 1:
            codes = ", ".join(map(quoting.code, node.detail))
            return SasCondition(f"{first} in ({codes})", f"{first} not in ({codes})", needs)
        if op == "in":
            code = literal(node.detail[0])
            return SasCondition(f"{first} = {code}", f"{first} ne {code}", needs)
        return SasCondition(
            _compared(op, node, terms), _compared(_OPPOSITES[op], node, terms), needs
        )

    def _term(self, node: Node) -> Term:
        op = node.op
        if op in ("+", "-", "*"):
            left, right = map(self.term, node.args)
            level = _PRODUCT if op == "*" else _SUM
            return _combined(f"{left.at(level)} {op} {right.at(level + 1)}", level, left, right)
        if op == "/":
            left, right = map(self.term, node.args)
            term = _combined(f"{left.at(_PRODUCT)} / {right.at(_POWER)}", _PRODUCT, left, right)
            return term if node.args[1].literal else _unless(term, f"{right.text} ne 0")
        if op == "^":
            return self._power(node)
        if op == "concat":
            terms = [self.term(arg) for arg in node.args]
            parts = (
                t.text if a.literal else f"trim({t.text})"
                for a, t in zip(node.args, terms, strict=True)
            )
            return _combined(" || ".join(parts), _SUM, *terms)
        if op in ("min", "max"):
            terms = [self.term(arg) for arg in node.args]
            return _combined(f"{op}({', '.join(each.text for each in terms)})", _ATOM, *terms)
        if op in ("constant", "column", "local"):
            return self.atom(node)
        inner = self.term(node.args[0])
        if op == "negative":
            return replace(inner, text=f"-{inner.at(_ATOM)}", level=_SUM)
        shape, domain = _FUNCTIONS.get(op, ""), _DOMAINS.get(op)
        if op == "round":
            shape = f"round({{0}}, {plain(node.detail)})"
        elif op == "text":
            step = plain(10.0**-node.detail)
            shape = f"strip(put(round({{0}}, {step}), 32.{node.detail or ''}))"
            domain = "abs({0}) < 1e12"
        elif op == "iso":
            shape = "put(floor({0}), e8601dt19.)"
            domain = f"{{0}} >= {evaluate.FIRST_SECOND} and {{0}} < {evaluate.END_SECOND}"
        elif op == "substring":
            start, most = node.detail
            shape = f"ksubstr({{0}}, {start}, min({most}, klength(trim({{0}})) - {start - 1}))"
            domain = f"klength(trim({{0}})) >= {start}"
        term = replace(inner, text=shape.format(inner.text), level=_ATOM)
        return _unless(term, domain.format(inner.text)) if domain else term

    def term(self, node: Node) -> Term:
        """What can be missing for a reason of its own gets a name first."""
        inline = ("+", "-", "*", "/", "^", "negative", "min", "max", "round", "concat", *_FUNCTIONS)
        return self._term(node) if node.op in inline else self.atom(node)

    def _power(self, node: Node) -> Term:
        fixed_base, fixed = (arg.literal for arg in node.args)
        if fixed is None and not (fixed_base and fixed_base > 0):
            base, exponent = map(self.atom, node.args)
            b, e = base.text, exponent.text
            guard = f"{b} > 0 or ({b} = 0 and {e} > 0) or ({b} < 0 and {e} = int({e}))"
        else:
            base, exponent = map(self.term, node.args)
            signs = {(True, False): "ne", (False, True): ">=", (False, False): ">"}
            sign = fixed is not None and signs.get((fixed == int(fixed), fixed > 0))
            guard = f"{base.text} {sign} 0" if sign else ""
        term = _combined(f"{base.at(_ATOM)} ** {exponent.at(_ATOM)}", _POWER, base, exponent)
        return _unless(term, guard) if guard else term

    def _reader(self, node: Node) -> Term:
        (pattern, shape), text = _READERS[node.op], self.atom(node.args[0])
        guard = f"prxmatch('/^{pattern}$/', trim({text.text}))"
        return _unless(replace(text, text=shape.format(text.text)), guard)

    def _guarded(self, target: str, term: Term) -> None:
        statement = f"{target} = {term.text};"
        if term.needs == (term.text,) or not (term.needs or term.guards):
            self.lines.append(statement)
            return
        known = " and ".join(f"not missing({name})" for name in term.needs)
        # Nested, because SAS may work out both sides of an AND.
        tests = [*filter(None, [known]), *term.guards]
        self.lines.append(f"call missing({target});")
        self.lines += [f"{'  ' * depth}if {test} then" for depth, test in enumerate(tests)]
        self.lines.append(f"{'  ' * len(tests)}{statement}")

    def _cases(self, target: str, node: Node) -> None:
        *pairs, rest = node.args
        branches: list[tuple[str, Node | None]] = []
        known: set[str] = set()
        while pairs:
            test, value, pairs = self.test(pairs[0]), pairs[1], pairs[2:]
            if unknown := [name for name in test.needs if name not in known]:
                branches.append((" or ".join(f"missing({name})" for name in unknown), None))
                known.update(unknown)
            branches.append((test.true, value))
            if not test.two_valued:
                branches.append((test.false, replace(node, args=(*pairs, rest)) if pairs else rest))
                pairs, rest = [], constant(None)
        for place, (condition, result) in enumerate(branches):
            self._branch(f"{'else if' if place else 'if'} {condition} then", target, result)
        self._branch("else", target, rest)

    def _branch(self, lead: str, target: str, value: Node | None) -> None:
        inner = replace(self, lines=[])
        inner.assign(target, value or constant(None))
        if len(inner.lines) == 1:
            self.lines.append(f"{lead} {inner.lines[0]}")
        else:
            self.lines += [f"{lead} do;", *(f"  {line}" for line in inner.lines), "end;"]

    def _call(self, target: str, node: Node) -> None:
        function = node.detail
        given = zip(function.inputs, node.args, strict=True)
        inputs = {each.name: self.atom(arg, each.name) for each, arg in given}
        inner = replace(self, inputs=inputs)
        for step in function.steps:
            inputs[step.target.detail] = inner.atom(step.value, step.target.detail)
        inner.assign(target, function.result)

    def _listed(self, nodes: Iterable[Node]) -> str:
        return ", ".join(self.atom(node).text for node in nodes)


def literal(value: Value) -> str:
    return quoting.expression(value) if isinstance(value, str) else plain(float(value or 0))


def _needs(terms: Iterable[Term]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for term in terms for name in term.needs))


def _combined(text: str, level: int, *terms: Term) -> Term:
    guards = dict.fromkeys(guard for term in terms for guard in term.guards)
    return Term(text, level, _needs(terms), tuple(guards))


def _unless(term: Term, guard: str) -> Term:
    return replace(term, guards=tuple(dict.fromkeys([*term.guards, guard])))


def _bracketed(test: str) -> str:
    return f"({test})" if " and " in test else test


def _compared(sign: str, node: Node, terms: list[Term]) -> str:
    """Numbers that agree to 12 digits are equal."""
    a, b = (term.at(_PRODUCT) for term in terms)
    fixed = [arg.literal for arg in node.args if arg.literal is not None]
    if node.args[0].type == "text" or 0 in fixed:
        return f"{a} {sign} {b}"
    margin = f"{abs(fixed[0]) * TOLERANCE:.6g}" if fixed else f"1e-12 * max(abs({a}), abs({b}))"
    if sign in ("=", "ne"):
        return f"abs({a} - {b}) {'<=' if sign == '=' else '>'} {margin}"
    return f"{a} {sign} {b} {'+' if sign in ('>', '<=') else '-'} {margin}"

"""Runs a Jinja template that can only insert values, loop over them and choose.

So it cannot reach Python. Its loops, filters and comparisons are counted as they run, and it is
stopped before a text is made that is beyond the limit.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from jinja2 import StrictUndefined, TemplateError, nodes, pass_context
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment

from pmxspec import limits

_FILTERS = ("join", "map", "upper", "lower", "length", "first", "last", "default")
_ALLOWED = (
    *(nodes.Output, nodes.TemplateData, nodes.For, nodes.If, nodes.CondExpr, nodes.Name),
    *(nodes.Getattr, nodes.Getitem, nodes.Const, nodes.Filter, nodes.Keyword),
    *(nodes.Compare, nodes.Operand, nodes.And, nodes.Or, nodes.Not),
)
_MISUSES = (TypeError, ValueError, AttributeError, LookupError, AssertionError, ArithmeticError)
"""What Jinja's filters raise at arguments that they were not made for."""
_CHARACTERS_PER_STEP = 100


def render(template: str, values: Mapping[str, Any], finalize: Callable[[object], str]) -> str:
    """The template's output, with each value passed through `finalize`. Raises a TemplateError."""
    if len(template) > limits.TEMPLATE_CHARACTERS:
        raise TemplateError(f"It has more than {limits.TEMPLATE_CHARACTERS:,} characters.")
    try:
        return _Sandbox(finalize).output(template, values)
    except (RecursionError, SyntaxError):
        raise TemplateError("This is nested too deeply.") from None
    except _MISUSES as error:
        raise TemplateError(str(error)) from None


class _Sandbox(ImmutableSandboxedEnvironment):
    """The environment of one run."""

    def __init__(self, finalize: Callable[[object], str]) -> None:
        super().__init__(
            undefined=StrictUndefined,
            finalize=lambda value: finalize(self._counted(str(value))),
            trim_blocks=True,
            lstrip_blocks=True,
            optimized=False,
        )
        self.globals.clear()
        self.steps, self.line = 0, 0
        self._plain = self.filters
        self.filters = {name: self._limited(name) for name in _FILTERS}
        # No template can name these two: they are no identifiers, and `map` is refused them.
        self.filters |= {" loop": self._loop, " at": self._at}

    def output(self, template: str, values: Mapping[str, Any]) -> str:
        tree = self.parse(template)
        _require_allowed(tree, depth=0, loops=0, joins=0)
        self._add_counting(tree)
        pieces, length = [], 0
        for piece in self.from_string(tree).generate(values):
            self._check_length(length := length + len(piece))
            pieces.append(piece)
        return "".join(pieces)

    def _add_counting(self, tree: nodes.Template) -> None:
        def through(name: str, node: nodes.Node, *numbers: int) -> nodes.Filter:
            args = [nodes.Const(each) for each in (node.lineno, *numbers)]
            return nodes.Filter(node, name, args, [], None, None, lineno=node.lineno)

        for node in list(tree.find_all(nodes.Node)):
            if isinstance(node, nodes.For):
                node.iter = through(" loop", node.iter, sum(1 for _ in node.find_all(nodes.Node)))
            elif isinstance(node, nodes.Filter):
                node.node = node.node and through(" at", node.node)
            elif isinstance(node, nodes.Compare | nodes.Operand):
                node.expr = through(" at", node.expr)
        tree.set_environment(self)

    @pass_context
    def _loop(self, _: Context, items: Iterable[Any], line: int, size: int) -> Iterator[Any]:
        """Counts the size of a loop's body for each of its turns."""
        for item in items:
            self.line = line
            self._spend(size)
            yield item

    @pass_context
    def _at(self, _: Context, value: Any, line: int) -> Any:
        self.line = line
        return self._counted(value)

    def _limited(self, name: str) -> Callable[..., Any]:
        plain = self._plain[name]

        @pass_context  # This also keeps Jinja from running it on constants while it compiles.
        def limited(context: Context, value: Any, *args: Any, **options: Any) -> Any:
            self._spend(1)
            # A name of an attribute is a path, which is walked for each item.
            per_item = 1 + sum(x.count(".") for x in (*args, *options.values()) if type(x) is str)
            if name == "join":
                return self._join(context, value, per_item, *args, **options)
            if name == "map":
                if args and args[0] not in _FILTERS:
                    raise self._error(f"No filter named {args[0]!r}.")
                return plain(
                    context, self._loop(context, value, self.line, per_item), *args, **options
                )
            given = (self, value) if name in ("first", "last") else (value,)
            return self._counted(plain(*given, *args, **options))

        return limited

    def _join(
        self,
        context: Context,
        items: Iterable[Any],
        per_item: int,
        d: Any = "",
        attribute: Any = None,
    ) -> str:
        items = self._loop(context, items, self.line, per_item)
        if attribute is not None:
            items = self._plain["map"](context, items, attribute=attribute)
        separator, texts, length = self._counted(str(d)), list[str](), 0
        for text in map(str, items):
            self._check_length(length := length + len(text) + len(separator) * bool(texts))
            texts.append(text)
        return self._counted(separator.join(texts))

    def _counted(self, value: Any) -> Any:
        if isinstance(value, str | list):
            self._spend(len(value) // _CHARACTERS_PER_STEP)
        return value

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > limits.TEMPLATE_STEPS:
            raise self._error(
                f"Its loops and filters take more than the limit of {limits.TEMPLATE_STEPS:,} "
                "steps. Use them on lists such as sections, and not on the letters of a text."
            )

    def _check_length(self, length: int) -> None:
        if length > limits.TEMPLATE_OUTPUT:
            raise self._error(
                f"It gives more than the limit of {limits.TEMPLATE_OUTPUT:,} characters. "
                "Use fewer loops and joins."
            )

    def _error(self, message: str) -> TemplateError:
        return TemplateError(f"Line {self.line}: {message}" if self.line else message)


def _require_allowed(node: nodes.Node, *, depth: int, loops: int, joins: int) -> None:
    for child in node.iter_child_nodes():
        in_loops = loops + isinstance(child, nodes.For)
        in_joins = joins + (getattr(child, "name", "") == "join")
        if depth > limits.TEMPLATE_DEPTH or in_loops > limits.TEMPLATE_LOOPS or in_joins > 1:
            raise TemplateError(
                f"Line {child.lineno}: This is nested too deeply. The limits are "
                f"{limits.TEMPLATE_LOOPS} loops, one join and {limits.TEMPLATE_DEPTH} levels."
            )
        looped = getattr(child, "iter", None)
        if not isinstance(child, _ALLOWED) or isinstance(looped, nodes.Const | nodes.Filter):
            raise TemplateError(f"Line {child.lineno}: Only values, for and if can be used.")
        _require_allowed(child, depth=depth + 1, loops=in_loops, joins=in_joins)

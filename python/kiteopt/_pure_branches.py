"""Keeps a branch in each row of data from multiplying the paths.

Runs alone cannot show that branches are independent, but the source can. A conditional expression,
an `if` statement or a function's tail that only computes values and assigns them to local names
has no other effect. So it is put into a part of its own, as `trace_part` would, and its paths are
joined where it ends. On numbers the rewritten code does what the original does.
"""

from __future__ import annotations

import __future__
import ast
import functools
import gc
import linecache
import warnings
from collections.abc import Callable, Iterator, Sequence
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from ._patches import Patch
from ._paths import UNASSIGNED, is_scalar, joined, running
from ._refusals import Places
from ._symbols import Tracer

# The names that the rewriting adds begin with this, and the constant stands for `_Parts`.
OWN = "_kiteopt_"
VALUE = OWN + "value"
PARTS = "kiteopt._pure_branches"
# With these, and the arguments that `_callees` allows, a call changes nothing.
PURE = {"builtins": "abs min max float int bool pow round len divmod".split(),
        "numpy": "sum mean dot clip where norm interp sinc".split()}
IMPURE_SYNTAX = (ast.NamedExpr, ast.Yield, ast.YieldFrom, ast.Await, ast.Lambda, ast.Starred,
                 ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp, ast.In, ast.NotIn)
SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda, ast.GeneratorExp)


def _is_pure_call(function: Any, count: int) -> bool:
    if isinstance(function, np.ufunc):
        return count <= function.nin
    function = getattr(function, "__wrapped__", function)
    package = str(getattr(function, "__module__", "")).partition(".")[0]
    name = getattr(function, "__name__", "")
    if name in ("min", "max") and count == 1:
        # It would consume an iterator.
        return False
    is_stand_in = package == __package__ and name in ("float", "int")
    # NumPy's functions may have an array to write to among their later arguments.
    has_out = package == "numpy" and count > (3 if name in ("clip", "where", "interp") else 2)
    if package == "math":
        return name not in ("fsum", "prod", "dist", "sumprod")
    return is_stand_in or (name in PURE.get(package, ()) and not has_out)


class _Parts:
    """What the rewritten code calls."""

    @staticmethod
    def value_or_unassigned(read: Callable[[], Any]) -> Any:
        try:
            return read()
        except NameError:
            return UNASSIGNED

    @staticmethod
    def run(part: Callable[..., Any], values: Sequence[Any], updated: Sequence[int],
            calls: Callable[[], Any]) -> Any:
        """`a += b` changes an array in place, so the values that are `updated` must be scalars."""
        tracer = running.tracer
        if tracer is None or not all(is_scalar(values[k]) for k in updated):
            return part(*values)
        try:
            is_pure = all(_is_pure_call(*each) for each in calls())
        except (NameError, AttributeError):
            is_pure = False
        if not is_pure:
            return part(*values)
        return joined(tracer, lambda: part(*values), functools.partial(_numbers_only, tracer, {}))


def _numbers_only(tracer: Tracer, truths: dict[int, Any], value: Any) -> Any:
    """A joined array or list is a copy, and would not see what is written to the original. No
    symbol acts as Python's own True and False do, so those must be the same on all paths."""
    leaves = value if type(value) is tuple else (value, )
    seen = (each if isinstance(each, bool) else None for each in leaves)
    if not all(is_scalar(each) or each is UNASSIGNED for each in leaves) or any(
            truths.setdefault(k, each) is not each for k, each in enumerate(seen)):
        raise tracer.refuse("kiteopt: a branch that is joined in place must give numbers")
    return value


def _callees(nodes: Sequence[ast.AST], assigned: Sequence[str]) -> str | None:
    """The source of a function that lists the calls, or None unless the nodes only compute."""
    calls = []
    for node in (each for root in nodes for each in ast.walk(root)):
        if isinstance(node, IMPURE_SYNTAX):
            return None
        if isinstance(node, ast.stmt) and not isinstance(
                node, (ast.If, ast.Assign, ast.AugAssign, ast.Return, ast.Pass)):
            return None
        if isinstance(node, (ast.Attribute, ast.Subscript)) and isinstance(node.ctx, ast.Store):
            return None
        # Unpacking may consume an iterator.
        if isinstance(node, ast.Assign) and not all(
                isinstance(each, ast.Name) or (isinstance(node.value, ast.Tuple) and all(
                    isinstance(part, ast.Name) for part in getattr(each, "elts", [None])))
                for each in node.targets):
            return None
        if isinstance(node, ast.Call):
            name = ast.unparse(node.func)
            words = name.split(".")
            if node.keywords or not all(map(str.isidentifier, words)) or words[0] in (
                    *assigned, "super", "locals", "vars", "dir", "eval", "exec"):
                return None
            calls.append(f"({name}, {len(node.args)})")
    return f"lambda {OWN}=0: [{', '.join(calls)}]"


def _names(nodes: Sequence[ast.AST]) -> Iterator[ast.Name]:
    return (each for root in nodes for each in ast.walk(root) if isinstance(each, ast.Name))


def _filled(template: str, place: ast.AST, **holes: Any) -> list[ast.stmt]:
    """The statements of the template, with nodes in place of names and lists in place of those."""
    class Filler(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> Any:
            return holes.get(node.id, node)

        def visit_Expr(self, node: ast.Expr) -> Any:
            hole = holes.get(getattr(node.value, "id", ""))
            return hole if isinstance(hole, list) else self.generic_visit(node)

    tree = ast.parse(template)
    for node in ast.walk(tree):
        ast.copy_location(node, place)
    return list(Filler().visit(tree).body)


def _last_statements(branch: ast.If) -> Iterator[list[ast.stmt]]:
    """The list of statements with which each path through it ends."""
    for arm in branch.body, branch.orelse:
        if arm and isinstance(arm[-1], ast.If):
            yield from _last_statements(arm[-1])
        else:
            yield arm


def _handed_over(statement: ast.stmt) -> ast.expr | None:
    """The value of `a[i] = value` or of `a.append(value)`."""
    if isinstance(statement, (ast.Assign, ast.AugAssign)):
        targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
        is_entry = len(targets) == 1 and isinstance(targets[0], (ast.Subscript, ast.Attribute))
        return statement.value if is_entry else None
    call = statement.value if isinstance(statement, ast.Expr) else None
    if isinstance(call, ast.Call) and getattr(call.func, "attr", "") == "append":
        return call.args[0] if len(call.args) == 1 and not call.keywords else None
    return None


def _with_common_end(branch: ast.If) -> list[ast.stmt]:
    """If all paths end by storing a value in one place, that moves behind the branch."""
    copy = ast.parse(ast.unparse(branch)).body[0]
    assert isinstance(copy, ast.If)
    endings = set()
    for arm in list(_last_statements(copy)):
        if not arm or (value := _handed_over(arm[-1])) is None:
            return [branch]
        last, name = arm[-1], ast.Name(VALUE, ast.Load())
        arm[-1] = ast.Assign([ast.Name(VALUE, ast.Store())], value)
        if isinstance(last, ast.Expr):
            last.value.args = [name]  # type: ignore
        else:
            last.value = name  # type: ignore
        endings.add(ast.unparse(last))
    # `a.b += f()` reads its target before the call, which may change it.
    is_order_free = not isinstance(last, ast.AugAssign) or not any(
        isinstance(each, ast.Call) for each in ast.walk(branch))
    if len(endings) > 1 or not is_order_free or any(isinstance(each, IMPURE_SYNTAX)
                                                    for each in ast.walk(branch)):
        return [branch]
    return _filled(f"{ast.unparse(ast.fix_missing_locations(copy))}\n{endings.pop()}", branch)


class _Rewriter(ast.NodeTransformer):
    def __init__(self) -> None:
        # The names that a part must not assign, as other code could read them while it runs. None
        # where nothing may be rewritten.
        self.foreign: set[str] | None = None
        # Those of the comprehensions around the node in hand.
        self.counters: set[str] = set()

    def within(self, nodes: list[Any], foreign: set[str] | None, counters: set[str]) -> list[Any]:
        outer = self.foreign, self.counters
        self.foreign, self.counters = foreign, counters
        holder = self.generic_visit(ast.Module(nodes, []))
        self.foreign, self.counters = outer
        return holder.body  # type: ignore

    def visit_ClassDef(self, node: ast.ClassDef) -> Any:
        node.body = self.within(node.body, None, set())
        return node

    def visit_Try(self, node: ast.AST) -> Any:
        """A part's assignments would be lost to an exception that is caught."""
        return node

    visit_TryStar = visit_With = visit_Try

    def visit_Lambda(self, node: ast.Lambda) -> Any:
        if OWN not in ast.unparse(node.args):
            [node.body] = self.within([node.body], set(), set())
        return node

    def visit_ListComp(self, node: Any) -> Any:
        names = {each.id for each in _names([loop.target for loop in node.generators])}
        for field in {"elt", "key", "value"} & set(node._fields):
            setattr(node, field, *self.within([getattr(node, field)], self.foreign,
                                              self.counters | names))
        return node

    visit_SetComp = visit_DictComp = visit_GeneratorExp = visit_ListComp

    def visit_FunctionDef(self, node: ast.FunctionDef) -> Any:
        inner = [each for statement in node.body for each in ast.walk(statement)]
        # These would see the names that stand for no value.
        if node.name.startswith(OWN) or any(each.id in ("locals", "vars", "NameError", "eval",
                                                        "UnboundLocalError")
                                            for each in _names(node.body)):
            return node
        foreign = {name for each in inner if isinstance(each, (ast.Global, ast.Nonlocal))
                   for name in each.names}
        foreign |= {each.id for each in _names([s for s in inner if isinstance(s, SCOPES)])}
        for k, statement in enumerate(node.body):
            returns = any(isinstance(each, ast.Return) for each in ast.walk(statement))
            if isinstance(statement, ast.If) and returns:
                node.body[k:] = self.as_part(node.body[k:], foreign, True) or node.body[k:]
                break
        node.body = self.within(node.body, foreign, set())
        return node

    def visit_IfExp(self, node: ast.IfExp) -> Any:
        # From Python 3.12 on, a lambda that captures a counter can leak it from its comprehension.
        counters = sorted(self.counters & {each.id for each in _names([node])})
        calls = _callees([node], counters)
        if self.foreign is None or calls is None:
            return self.generic_visit(node)
        listed = "".join(f"{name}, " for name in counters)
        [call] = _filled(f"{PARTS!r}.run(lambda {listed}{OWN}=0: {OWN}hole, ({listed}), (), "
                         f"{calls})", node, **{OWN + "hole": node})
        return call.value  # type: ignore

    def visit_If(self, node: ast.If) -> Any:
        branch, *rest = _with_common_end(node)
        has_return = any(isinstance(each, ast.Return) for each in ast.walk(branch))
        if self.foreign is not None and not has_return:
            if part := self.as_part([branch], self.foreign, False):
                return part + rest
        return self.generic_visit(node)

    @staticmethod
    def as_part(body: list[ast.stmt], foreign: set[str], is_tail: bool) -> list[ast.stmt]:
        """An empty list unless the statements only compute."""
        names = sorted({each.id for each in _names(body) if isinstance(each.ctx, ast.Store)})
        calls = _callees(body, names)
        if calls is None or foreign.intersection(names) or not (names or is_tail):
            return []
        statements = [each for root in body for each in ast.walk(root)]
        augmented = {each.target.id for each in statements
                     if isinstance(each, ast.AugAssign) and isinstance(each.target, ast.Name)}
        # Only the value that a name comes in with is known to be a scalar.
        if augmented & {name.id for each in statements if isinstance(each, ast.Assign)
                        for name in _names(each.targets)}:
            return []
        updated = [names.index(name) for name in sorted(augmented)]
        listed = "".join(f"{name}, " for name in names)
        values = "".join(f"{PARTS!r}.value_or_unassigned(lambda {OWN}=0: {name}), "
                         for name in names)
        run = f"{PARTS!r}.run({OWN}part, ({values}), {updated}, {calls})"
        head = f"def {OWN}part({listed}{OWN}=0):\n    {OWN}hole\n"
        tail = f"return {run}" if is_tail else f"    return ({listed})\n{listed} = {run}"
        return _filled(head + tail, body[0], **{OWN + "hole": body})


def _inner(code: CodeType) -> list[CodeType]:
    return [each for each in code.co_consts
            if isinstance(each, CodeType) and OWN not in each.co_varnames + each.co_cellvars]


def _linked(code: CodeType) -> CodeType:
    return code.replace(co_consts=tuple(
        _linked(each) if isinstance(each, CodeType) else (_Parts if each == PARTS else each)
        for each in code.co_consts))


def _pairs(old: CodeType, new: CodeType) -> Iterator[tuple[CodeType, CodeType]]:
    yield old, new
    if len(_inner(old)) == len(_inner(new)):
        for each in zip(_inner(old), _inner(new)):
            yield from _pairs(*each)


@functools.lru_cache(maxsize=16)
def _rewritten(source: str, filename: str, flags: int) -> dict[CodeType, CodeType]:
    """Code objects are equal if their instructions are, so code finds its own source here."""
    def compiled(body: list[ast.stmt]) -> CodeType:
        tree = ast.fix_missing_locations(ast.Module(body, []))
        return compile(tree, filename, "exec", flags, dont_inherit=True)

    def versions(tree: ast.Module) -> list[CodeType]:
        """A notebook compiles each statement by itself, which can give other instructions."""
        alone = [each for each in tree.body if isinstance(each, (*SCOPES, ast.Assign, ast.Expr))]
        return [compiled(tree.body), *(compiled([each]) for each in alone)]

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            both = zip(versions(ast.parse(source)), versions(_Rewriter().visit(ast.parse(source))))
    except (SyntaxError, ValueError, RecursionError):
        return {}
    return {a: b for old, new in both for a, b in _pairs(old, _linked(new))
            if (a.co_name, a.co_firstlineno, a.co_freevars) == (b.co_name, b.co_firstlineno,
                                                                b.co_freevars)}


def rewritten_functions(places: Places) -> Iterator[Patch]:
    """New code for each function that has one of the places as its code, and has a source."""
    codes = {}
    for code, names in places.items():
        source = "".join(linecache.getlines(code.co_filename, names))
        flags = code.co_flags & __future__.annotations.compiler_flag
        if new := _rewritten(source, code.co_filename, flags).get(code):
            codes[code] = new
    for function in gc.get_referrers(*codes) if codes else ():
        if isinstance(function, FunctionType) and function.__code__ in codes:
            yield Patch(function, "__code__", codes[function.__code__])

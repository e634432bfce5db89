"""The part of Python that kernels are written in. `CONTRIBUTING.md` describes it.

Anything else would fail deep within numba, or compile to a crash, since kernels cannot allocate or raise.
"""

import ast
import builtins
import inspect
import linecache
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

inlined_functions: set[Callable[..., Any]] = set()
_accepted: set[Callable[..., Any]] = set()

_BUILTINS = {"range": (1, 2, 3), "min": (2,), "max": (2,), "divmod": (2,), "len": (1,), "abs": (1,), "int": (1,)}
_STATEMENTS = ast.Assign, ast.AugAssign, ast.Expr, ast.If, ast.For, ast.While, ast.Break, ast.Continue, ast.Return
_EXPRESSIONS = ast.Name, ast.Constant, ast.Attribute, ast.Subscript, ast.Call, ast.Tuple, ast.IfExp
_OPERATIONS = ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.operator, ast.unaryop, ast.boolop, ast.cmpop
_ALLOWED = (*_STATEMENTS, *_EXPRESSIONS, *_OPERATIONS, ast.Pass, ast.expr_context)
_REASONS = {
    (ast.Raise, ast.Assert, ast.Try): "a kernel cannot raise; return a value that tells the host",
    (ast.List, ast.Dict, ast.Set, ast.ListComp, ast.SetComp, ast.DictComp): "a kernel cannot allocate; use a workspace",
    (ast.Slice,): "an array is only a pointer; use offset() in place of a slice",
    (ast.keyword, ast.Starred): "arguments go by position, one by one",
    (ast.Lambda, ast.FunctionDef, ast.GeneratorExp): "a kernel has no inner functions; write an @inlined one",
}
_NO_FLOATS = "a kernel has no floats, which would round differently on a GPU"
_NO_RECURSION = "a function that is inlined cannot call itself; keep a stack in a workspace"


class OutsideDialect(Exception):
    """A kernel uses something that kernels lack. The message names the line and the remedy."""


def _named_by(node: ast.expr, names: dict[str, Any]) -> Any:
    if isinstance(node, ast.Attribute):
        return getattr(_named_by(node.value, names), node.attr, None)
    return names.get(node.id, getattr(builtins, node.id, None)) if isinstance(node, ast.Name) else None


def _fault_of_call(call: ast.Call, names: dict[str, Any]) -> str | None:
    callee, name = _named_by(call.func, names), ast.unparse(call.func)
    if name in _BUILTINS:
        fits = len(call.args) in _BUILTINS[name]
        return None if fits else f"{name} takes {' or '.join(map(str, _BUILTINS[name]))} arguments in a kernel"
    is_named_tuple = isinstance(callee, type) and hasattr(callee, "_fields")
    is_instruction = type(callee).__module__.startswith("numba.")
    if is_named_tuple or is_instruction or callee in inlined_functions:
        return None
    if inspect.isfunction(callee):
        return f"{name} needs the decorator @inlined"
    return f"a kernel can call only @inlined functions, named tuples, those of jit/, and {', '.join(_BUILTINS)}"


def _fault_of(node: ast.AST, names: dict[str, Any]) -> str | None:
    if not isinstance(node, _ALLOWED):
        reasons = (reason for kinds, reason in _REASONS.items() if isinstance(node, kinds))
        return next(reasons, "kernels lack this construct")
    if isinstance(node, ast.BinOp | ast.AugAssign) and isinstance(node.op, ast.Div | ast.Pow):
        return f"{_NO_FLOATS}; use //, * or <<"
    if isinstance(node, ast.Constant) and isinstance(node.value, float):
        return _NO_FLOATS
    if isinstance(node, ast.Name) and isinstance(names.get(node.id), float):
        return _NO_FLOATS
    return _fault_of_call(node, names) if isinstance(node, ast.Call) else None


@cache
def _functions_in(file: str) -> dict[str, ast.FunctionDef]:
    """A frozen application has no source, and nothing is checked there."""
    module = ast.parse("".join(linecache.getlines(file)))
    return {each.name: each for each in module.body if isinstance(each, ast.FunctionDef)}


def _nodes_of(function: Callable[..., Any]) -> Iterator[ast.AST]:
    definition = _functions_in(function.__code__.co_filename).get(function.__name__)
    for statement in definition.body if definition else ():
        yield from ast.walk(statement)


def require_dialect(function: Callable[..., Any], callers: tuple[Callable[..., Any], ...] = ()) -> None:
    """Raise `OutsideDialect` for the first thing that a kernel cannot have, in the function or in any that it calls."""
    if function in _accepted:
        return
    names, chain = function.__globals__, (*callers, function)
    for node in _nodes_of(function):
        callee = _named_by(node.func, names) if isinstance(node, ast.Call) else None
        if fault := _NO_RECURSION if callee in chain else _fault_of(node, names):
            place = f"{function.__code__.co_filename}, line {getattr(node, 'lineno', '?')}"
            raise OutsideDialect(f"{place}: {ast.unparse(node).splitlines()[0]}: {fault}")
        if callee in inlined_functions:
            require_dialect(callee, chain)
    _accepted.add(function)

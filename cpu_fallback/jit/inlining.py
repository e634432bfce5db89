"""The `inlined` decorator, for the small functions that kernels are made of."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from cpu_fallback.jit import dialect, parts

Function = TypeVar("Function", bound=Callable[..., Any])


def inlined(function: Function) -> Function:
    """Make a function a part of the kernels that call it. It takes positional arguments only."""

    class Typing(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], _: Any) -> Any:
            return parts.part_for(function, tuple(map(types.unliteral, arguments))).signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        part = parts.part_for(function, signature.args)
        context.add_linking_libs([part.library])
        return parts.call(part, builder, arguments)

    infer_global(function, types.Function(Typing))
    dialect.inlined_functions.add(function)
    return function

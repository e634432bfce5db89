"""The `inlined` decorator, for the small functions that kernels are made of.

numba would optimise each of them and turn it into machine code, again at every level of calls.
Here they stay as LLVM code until a whole kernel is optimised, which makes the first run much shorter.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

Function = TypeVar("Function", bound=Callable[..., Any])


class _KernelPart(JITCodeLibrary):
    def add_ir_module(self, module: ir.Module) -> None:
        # Loops over a few blocks or planes only grow, and slow down, when unrolled for a long run.
        loop = ir.MDValue(module, [], name=str(len(module.metadata)))
        loop.operands = (loop, module.add_metadata(["llvm.loop.unroll.runtime.disable"]))
        for function in module.functions:
            for block in function.blocks:
                if block.terminator.opname == "br":
                    block.terminator.set_metadata("llvm.loop", loop)
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _lowered(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.forceinline = True
    flags.nrt, flags.error_model = False, "numpy"
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _KernelPart(target.codegen(), function.__name__)
    return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library=library)


def inlined(function: Function) -> Function:
    """Make a function a part of the kernels that call it. It takes positional arguments only."""

    class Typing(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], _: Any) -> Any:
            return _lowered(function, tuple(map(types.unliteral, arguments))).signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        part = _lowered(function, signature.args)
        context.add_linking_libs([part.library])
        return context.call_internal_no_propagate(builder, part.fndesc, signature, arguments)[1]

    infer_global(function, types.Function(Typing))
    return function

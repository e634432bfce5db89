"""Turns one function into LLVM code, with only those of numba's passes that kernels need.

numba's own pipeline would optimise each function and make machine code of it, again at every level of calls.
Here a part stays LLVM code until a whole kernel is optimised, and serves all the kernels that call it.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils, compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.datamodel import DataModelManager, models
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack
from numba.core.typing import BaseContext

from cpu_fallback.jit.dialect import require_dialect
from cpu_fallback.jit.passes import run_passes


class _WholeTuple(models.TupleModel):
    """numba would pass a tuple field by field, and take it apart and build it again at every call."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, _: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


class _Typing(BaseContext):
    """It leaves out NumPy's functions, and resolves each call once."""

    def __init__(self) -> None:
        super().__init__()
        self._resolved: dict[Any, Any] = {}

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if (key := (function, *arguments)) not in self._resolved:
            self._resolved[key] = super().resolve_function_type(function, arguments, keywords)
        return self._resolved[key]


@cache
def context() -> Any:
    own = cpu_target.target_context.subtarget(typing_context=_Typing())
    own.data_model_manager = DataModelManager({types.NamedTuple: _WholeTuple}).chain(own.data_model_manager)
    own.mangler = lambda name, _, abi_tags=(), uid=None: f"{name}.{uid}"  # numba's spells out every record's fields.
    own.post_lowering = lambda *_: None  # It would link numba's memory manager.
    own.pair_first = lambda builder, pair, _: builder.extract_value(pair, 0)  # numba's would go through memory.
    own.pair_second = lambda builder, pair, _: builder.extract_value(pair, 1)
    own.get_abi_sizeof = cache(own.get_abi_sizeof)
    vars(own).pop("call_conv", None)
    return own


class _Library(JITCodeLibrary):
    def add_ir_module(self, module: ir.Module) -> None:
        # Loops over a few blocks or planes only grow, and slow down, when unrolled for a long run.
        loop = ir.MDValue(module, [], name=str(len(module.metadata)))
        loop.operands = (loop, module.add_metadata(["llvm.loop.unroll.runtime.disable"]))
        for function in module.functions:
            for block in function.blocks:
                if block.terminator.opname == "br":
                    block.terminator.set_metadata("llvm.loop", loop)
        self._text = str(module)

    def _ensure_finalized(self) -> None:
        pass

    def _get_module_for_linking(self) -> Any:
        return llvm.parse_assembly(self._text)


class Part(NamedTuple):
    signature: Any
    descriptor: Any
    library: Any


class _Pipeline(compiler.CompilerBase):
    def _compile_core(self) -> Part:
        with ConfigStack().enter(self.state.flags):
            run_passes(state := self.state)
        return Part(state.return_type(*state.args), state.cr.fndesc, state.library)


@cache
def part_for(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Part:
    require_dialect(function)
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.forceinline = True
    flags.nrt, flags.error_model = False, "numpy"  # Kernels allocate nothing and raise nothing.
    lowering = context()
    library = _Library(lowering.codegen(), function.__name__)
    return compiler.compile_extra(
        lowering.typing_context, lowering, function, arguments, None, flags, {}, library, _Pipeline
    )


def call(part: Part, builder: Any, arguments: Any) -> Any:
    """Call it by numba's convention, but with no look at a status, since a part raises nothing."""
    callee, returned = context().declare_function(builder.module, part.descriptor), part.signature.return_type
    result, exception = callee.args[:2]
    packed = context().get_arg_packer(part.signature.args).as_arguments(builder, arguments)
    builder.call(callee, [place := cgutils.alloca_once(builder, result.type.pointee), exception.type(None), *packed])
    return context().get_returned_value(builder, returned, builder.load(place))


def modules_of(part: Part) -> Iterator[Any]:
    """Yield its own module, and those of all that it calls."""
    libraries = [part.library]
    for library in libraries:
        yield library._get_module_for_linking()
        called = dict.fromkeys(library._linking_libraries) if isinstance(library, _Library) else ()
        libraries += [each for each in called if each not in libraries]

"""Those of numba's passes that kernels need, from a function's bytecode to its LLVM code."""

from collections import Counter
from typing import Any

from numba import types
from numba.core import interpreter, lowering, typed_passes, untyped_passes
from numba.core.analysis import dead_branch_prune
from numba.core.ir import Assign, Block, Global
from numba.core.ir_utils import build_definitions
from numba.core.ssa import reconstruct_ssa
from numba.extending import intrinsic

from cpu_fallback.jit.ranges import counting


class _Interpreter(interpreter.Interpreter):
    def post_process(self, _: Any, function: Any) -> Any:
        return function  # numba would look for `with`, lists and keywords, which kernels lack.


def _choice(comparison: str) -> Any:
    def typer(typing: Any, first: Any, second: Any) -> Any:
        kind = typing.unify_pairs(types.unliteral(first), types.unliteral(second))

        def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
            compare = builder.icmp_signed if kind.signed else builder.icmp_unsigned
            return builder.select(compare(comparison, *values), *values)

        return kind(kind, kind), generate

    return intrinsic(typer)


_OWN_BUILTINS = {"min": _choice("<"), "max": _choice(">"), "range": counting}


def _use_own_builtins(function: Any) -> None:
    """numba's `min` and `max` are functions, which would go through its whole pipeline. Its `range` is bulky."""
    for block in function.blocks.values():
        for statement in block.find_insts(Assign):
            if isinstance(value := statement.value, Global) and value.name in _OWN_BUILTINS:
                value.value = _OWN_BUILTINS[value.name]
                value.name = f"own_{value.name}"  # numba refuses a `range` that is not Python's.


def _assigned_in(block: Block) -> list[str]:
    return [statement.target.name for statement in block.find_insts(Assign)]


class _Lower(lowering.Lower):
    """A variable that only the first block sets, such as a replica, is a value and has no place on the stack.

    LLVM would remove those trips through memory, but that is much of its time.
    """

    def init(self) -> None:
        super().init()
        assignments = Counter(name for block in self.blocks.values() for name in _assigned_in(block))
        first = _assigned_in(self.blocks[self.firstblk])
        self._unchanging: dict[str, Any] = {name: None for name in first if assignments[name] == 1}

    def loadvar(self, name: str) -> Any:
        return self._unchanging[name] if name in self._unchanging else super().loadvar(name)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._unchanging:
            self._unchanging[name] = value
        else:
            super().storevar(value, name, argidx)


class _Lowering(typed_passes.NativeLowering):
    @property
    def lowering_class(self) -> type:
        return _Lower


def run_passes(state: Any) -> None:
    """numba's own order of passes would also work out where each variable dies, to free memory that kernels lack."""
    function = state.func_ir = _Interpreter(state.func_id).interpret(state.bc)
    untyped_passes.FixupArgs().run_pass(state)
    _use_own_builtins(function)
    dead_branch_prune(function, state.args)
    reconstruct_ssa(function)
    function._definitions = build_definitions(function.blocks)
    typed_passes.NopythonTypeInference().run_pass(state)
    typed_passes.PreLowerStripPhis()._strip_phi_nodes(function)
    function._definitions = build_definitions(function.blocks)
    _Lowering().run_pass(state)

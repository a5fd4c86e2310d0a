"""Parting the numbers of an array into the flagged and the others, each in their order.

AVX-512 has an instruction for it, and AVX2 a shuffle. Other processors take the flags one by one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from simcore.arrays import Floats

SPAN = 48
"""The numbers that one word of flags stands for, with room to shift them."""


def _one_by_one(row: Floats, first: int, flags: int, kept: int, out: Floats, gone: int) -> None:
    others = ~flags & (1 << SPAN) - 1
    while flags:
        out[np.uintp(gone)] = row[np.uintp(first + trailing_zeros(flags))]
        flags &= flags - 1
        gone += 1
    while others:
        row[np.uintp(kept)] = row[np.uintp(first + trailing_zeros(others))]
        others &= others - 1
        kept += 1


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = ir.FunctionType(values[0].type, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _compressed(builder: Any, eight: Any, flags: Any) -> Any:
    mask = builder.bitcast(flags, ir.VectorType(ir.IntType(1), 8))
    return _call(builder, "llvm.x86.avx512.mask.compress.v8f64", eight, eight, mask)


def _shuffled(builder: Any, four: Any, flags: Any) -> Any:
    """As eight halves, in the order that a table gives for these flags."""
    order, word = ir.VectorType(ir.IntType(32), 8), ir.IntType(64)
    orders = [sorted(range(8), key=lambda half: ~bits >> half // 2 & 1) for bits in range(16)]
    table = builder.module.globals.get("orders") or cgutils.global_constant(
        builder.module, "orders", ir.ArrayType(order, 16)([order(own) for own in orders])
    )
    chosen = builder.load(builder.gep(table, [word(0), builder.zext(flags, word)]))
    halves = builder.bitcast(four, ir.VectorType(ir.FloatType(), 8))
    return builder.bitcast(_call(builder, "llvm.x86.avx2.permps", halves, chosen), four.type)


def _by_vectors(
    width: int, pack: Callable[..., Any], context: Any, builder: Any, call: Any, values: Any
) -> Any:
    row, out = (context.make_array(call.args[i])(context, builder, values[i]) for i in (0, 4))
    _, first, flags, kept, _, gone = values
    pointer = ir.VectorType(ir.DoubleType(), width).as_pointer()

    def address(array: Any, start: Any) -> Any:
        return builder.bitcast(builder.gep(array.data, [start]), pointer)

    starts = [first.type(start) for start in range(0, SPAN, width)]
    loaded = [builder.load(address(row, builder.add(first, s)), align=8) for s in starts]
    for into, at, chosen in (out, gone, flags), (row, kept, builder.not_(flags)):
        for start, numbers in zip(starts, loaded, strict=True):
            own = builder.trunc(builder.lshr(chosen, start), ir.IntType(width))
            builder.store(pack(builder, numbers, own), address(into, at), align=8)
            at = builder.add(at, builder.ctpop(builder.zext(own, at.type)))
    return context.get_dummy_value()


def _typed(_: Any, row: Any, first: Any, flags: Any, kept: Any, out: Any, gone: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        for feature, width, pack in ("+avx512f", 8, _compressed), ("+avx2", 4, _shuffled):
            if feature in context.codegen().magic_tuple()[2].split(","):
                return _by_vectors(width, pack, context, builder, call, values)
        return context.compile_internal(builder, _one_by_one, call, values)

    return types.none(row, *[types.int64] * 3, out, types.int64), generate


take_out: Any = intrinsic(_typed)
"""`take_out(row, first, flags, kept, out, gone)`: part the `SPAN` numbers from `row[first]`.

The flagged go to `out[gone:]`, and the others to `row[kept:]`, which begins no later. Anything may
be written to the rest of the `SPAN` places in both.
"""

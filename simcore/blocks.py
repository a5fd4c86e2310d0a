"""Moving blocks of designs between arrays and vectors.

A component is a named tuple. In Python its per-design fields are arrays, one element a design;
`take` gives a kernel the same named tuple with one block's vectors in their place. Other fields
(numbers, tuples of numbers, None) are common to all designs and pass through.
"""

from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from simcore.arrays import Floats, Ints
from simcore.lanes import LANES, WIDTH

T = TypeVar("T")


def aligned(size: int) -> Floats:
    """Working space that begins on a cache line, so that no vector straddles two."""
    space = np.empty(size + 8)
    first = -space.ctypes.data % 64 // 8
    return space[first : first + size]


def whole_blocks(rows: Ints) -> Ints:
    """The row numbers, with the last repeated until they fill whole blocks."""
    return np.concatenate([rows, np.full(-len(rows) % WIDTH, rows[-1])])


def pick(value: T, rows: Ints | slice) -> T:
    """The given designs of an array, or of every array in a named tuple."""
    if isinstance(value, np.ndarray):
        return value[rows]  # type: ignore[return-value]
    if hasattr(value, "_make"):
        return value._make([pick(field, rows) for field in value])  # type: ignore[attr-defined]
    return value


def assign(target: Any, rows: Ints, value: Any) -> None:
    """The reverse of `pick`: overwrite the given designs of `target`. Padding is dropped."""
    if isinstance(target, np.ndarray):
        target[rows] = value[: len(rows)]
    elif hasattr(target, "_make"):
        for into, field in zip(target, value, strict=True):
            assign(into, rows, field)


def _as_block(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        assert kind.dtype == types.float64 and kind.layout == "C"
        return LANES
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types([_as_block(f) for f in kind], kind.instance_class)
    return kind


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [start])
    return builder.bitcast(first, ir.VectorType(ir.DoubleType(), WIDTH).as_pointer())


def _take(context: Any, builder: Any, kind: Any, value: Any, start: Any) -> Any:
    if isinstance(kind, types.Array):
        return builder.load(_address(context, builder, kind, value, start), align=8)
    if isinstance(kind, types.BaseNamedTuple):
        fields = [
            _take(context, builder, field, builder.extract_value(value, i), start)
            for i, field in enumerate(kind)
        ]
        return context.make_tuple(builder, _as_block(kind), fields)
    return value


def _put(context: Any, builder: Any, kind: Any, target: Any, start: Any, value: Any) -> None:
    if isinstance(kind, types.Array):
        builder.store(value, _address(context, builder, kind, target, start), align=8)
    elif isinstance(kind, types.BaseNamedTuple):
        for i, field in enumerate(kind):
            into, part = builder.extract_value(target, i), builder.extract_value(value, i)
            _put(context, builder, field, into, start, part)


def _take_typed(_: Any, source: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return _take(context, builder, source, *values)

    return _as_block(source)(source, types.intp), generate


def _put_typed(_: Any, target: Any, start: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        _put(context, builder, target, *values)
        return context.get_dummy_value()

    return types.none(target, types.intp, _as_block(target)), generate


take: Any = intrinsic(_take_typed)
"""`take(source, start)`: the block that begins at element `start`."""
put: Any = intrinsic(_put_typed)
"""`put(target, start, block)`: the reverse of `take`."""

"""A Numba type that holds one number for each design in a block.

Kernels write ordinary arithmetic on these values, and each operation becomes a vector
instruction of whatever width the processor has. Unlike a loop that LLVM may or may not
vectorise, this keeps a block's state in registers however the models are combined. Each lane is
plain IEEE arithmetic, so a design's result does not depend on its neighbours or the processor.

A comparison gives a mask, which `where` uses in place of a branch. A plain number that meets a
vector is copied to every lane. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing import signature, templates
from numba.extending import intrinsic, lower_builtin, models, register_model

WIDTH = 16
"""Designs in a block: two AVX-512 or four AVX2 registers, enough to hide their latency."""

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_INT32 = ir.IntType(32)


class _Vector(types.Type):
    """Numbers, or a mask of truth values."""


LANES, _MASK = _Vector("Lanes"), _Vector("Mask")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        held_as = _DOUBLES if kind == LANES else ir.VectorType(ir.IntType(1), WIDTH)
        super().__init__(manager, kind, held_as)


def _widen(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """The value itself if it is a vector, else the number in every lane."""
    if isinstance(kind, _Vector):
        return value
    return _everywhere(builder, context.cast(builder, value, kind, types.float64))


def _everywhere(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_DOUBLES(ir.Undefined), number, _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, WIDTH)(None))


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Turn `emit(builder, *vectors)` into a Numba code generator."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        pairs = zip(values, call.args, strict=True)
        return emit(builder, *(_widen(context, builder, *pair) for pair in pairs))

    return generate


def _operator(symbol: Any, takes: _Vector, gives: _Vector, emit: Callable[..., Any]) -> None:
    @templates.infer_global(symbol)
    class Typing(templates.AbstractTemplate):
        def generic(self, kinds: Any, keywords: Any) -> Any:
            fits = all(kind == takes or isinstance(kind, types.Number) for kind in kinds)
            return signature(gives, *kinds) if fits and takes in kinds else None

    for kinds in (takes,), (takes, takes), (takes, types.Number), (types.Number, takes):
        lower_builtin(symbol, *kinds)(_lanewise(emit))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(values))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, values)


for _symbol, _emit in (
    (operator.add, ir.IRBuilder.fadd),
    (operator.iadd, ir.IRBuilder.fadd),
    (operator.sub, ir.IRBuilder.fsub),
    (operator.isub, ir.IRBuilder.fsub),
    (operator.mul, ir.IRBuilder.fmul),
    (operator.truediv, ir.IRBuilder.fdiv),
    (operator.neg, ir.IRBuilder.fneg),
    (abs, lambda builder, a: _call(builder, "fabs", a)),
):
    _operator(_symbol, LANES, LANES, _emit)
for _symbol, _sign in (
    (operator.lt, "<"),
    (operator.le, "<="),
    (operator.gt, ">"),
    (operator.ge, ">="),
    (operator.ne, "!="),
):
    _operator(_symbol, LANES, _MASK, _comparison(_sign))
_operator(operator.and_, _MASK, _MASK, ir.IRBuilder.and_)
_operator(operator.or_, _MASK, _MASK, ir.IRBuilder.or_)


def _function(emit: Callable[..., Any]) -> Any:
    """A function of one, two or three vectors, for kernels to call."""

    def one(_: Any, a: Any) -> Any:
        return _numbers(a), _lanewise(emit)

    def two(_: Any, a: Any, b: Any) -> Any:
        return _numbers(a, b), _lanewise(emit)

    def three(_: Any, a: Any, b: Any, c: Any) -> Any:
        return _numbers(a, b, c), _lanewise(emit)

    return intrinsic((one, two, three)[emit.__code__.co_argcount - 2])


def _numbers(*kinds: Any) -> Any:
    return signature(LANES, *kinds)


def _set_bit(_: Any, flags: Any, mask: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        words = builder.bitcast(values[0], _WORDS)
        bit = builder.bitcast(builder.shl(ir.IntType(64)(1), values[2]), ir.DoubleType())
        raised = builder.or_(
            words, builder.bitcast(_widen(context, builder, bit, types.float64), _WORDS)
        )
        return builder.bitcast(builder.select(values[1], raised, words), _DOUBLES)

    return _numbers(flags, mask, types.int64), generate


def _bits(_: Any, mask: Any) -> Any:
    def emit(builder: Any, flags: Any) -> Any:
        return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(mask), _lanewise(emit)


def _ones(_: Any, word: Any) -> Any:
    return types.int64(word), lambda context, builder, call, values: builder.ctpop(values[0])


def _exponent(builder: Any, a: Any) -> Any:
    biased = builder.lshr(builder.bitcast(a, _WORDS), _WORDS([52] * WIDTH))
    narrow = builder.trunc(biased, ir.VectorType(_INT32, WIDTH))
    return builder.fsub(builder.sitofp(narrow, _DOUBLES), _DOUBLES([1023.0] * WIDTH))


def _power_of_two(builder: Any, a: Any) -> Any:
    # Adding 2**52 leaves the biased exponent in the lowest bits of the significand.
    biased = builder.fadd(a, _DOUBLES([2.0**52 + 1023] * WIDTH))
    shifted = builder.shl(builder.bitcast(biased, _WORDS), _WORDS([52] * WIDTH))
    return builder.bitcast(shifted, _DOUBLES)


def _by_multiplier(sign: float) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        word = ir.IntType(64)  # Empty assembly hides the factor, or LLVM would take it out.
        plain = builder.bitcast(ir.DoubleType()(sign), word)
        hidden = builder.asm(ir.FunctionType(word, [word]), "", "=r,0", [plain], False)
        hidden.attributes.add("readnone")
        hidden.attributes.add("nounwind")
        return _call(
            builder, "fmuladd", b, _everywhere(builder, builder.bitcast(hidden, ir.DoubleType())), a
        )

    return _function(emit)


def _alternate(first: int) -> Any:
    places = ir.VectorType(_INT32, WIDTH)(list(range(first, 2 * WIDTH, 2)))
    return _function(lambda builder, a, b: builder.shuffle_vector(a, b, places))


plus, minus = _by_multiplier(1.0), _by_multiplier(-1.0)
"""a + b and a - b to the last bit, as a + b x 1 and a + b x -1.

Many processors add, and take minima and maxima, in one unit and multiply in another. Dispatch
would leave that one idle. The result comes later, so these are for sums that no decision waits on.
"""
evens, odds = _alternate(0), _alternate(1)
"""Every other number of two vectors laid end to end."""
splat = _function(lambda _, a: a)
where = _function(lambda builder, mask, a, b: builder.select(mask, a, b))
minimum = _function(lambda op, a, b: op.select(op.fcmp_ordered("<", a, b), a, b))
maximum = _function(lambda op, a, b: op.select(op.fcmp_ordered(">", a, b), a, b))
sqrt = _function(lambda builder, a: _call(builder, "sqrt", a))
floor = _function(lambda builder, a: _call(builder, "floor", a))
exponent = _function(_exponent)
"""floor(log2(a)) of a positive, normal number."""
power_of_two = _function(_power_of_two)
"""2**a for a whole number between -1022 and 1023."""
set_bit = intrinsic(_set_bit)
"""`set_bit(flags, mask, place)`: each lane's 64 bits as flags, one of them raised where masked."""
ones: Any = intrinsic(_ones)
"""How many of an integer's 64 bits are raised."""
bits = intrinsic(_bits)
"""A mask as an integer, with lane 0 as its lowest bit."""

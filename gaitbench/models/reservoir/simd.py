"""A 16-lane float32 vector type for numba.

LLVM's auto-vectoriser keeps a sparse row's running sums in memory. Explicit vectors keep them in
registers, and LLVM lowers them to whatever the processor has. Offsets are into flat, contiguous
arrays and are not checked.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.extending import models, register_model

# numba supplies the first argument of an intrinsic, which its type hints do not allow for.
intrinsic: Any = extending.intrinsic

LANES = 16
_FLOATS = ir.VectorType(ir.FloatType(), LANES)


def _lambert(depth: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """tanh(x) ≈ x P(x²) / Q(x²), from x / (1 + x² / (3 + x² / (5 + …))). Highest power first."""
    top, bottom = [2 * depth - 1], [1]
    for odd in range(2 * depth - 3, 0, -2):
        shifted = [0, *bottom]
        scaled = [odd * term for term in top] + [0] * (len(shifted) - len(top))
        top, bottom = [a + b for a, b in zip(scaled, shifted, strict=True)], top
    return tuple(t / top[0] for t in reversed(bottom)), tuple(t / top[0] for t in reversed(top))


# Within 1e-6 of tanh everywhere, with no exponential and no branch.
TANH_TOP, TANH_BOTTOM = _lambert(13)
TANH_LIMIT = 7.6


class _Vector(types.Type):
    def __init__(self) -> None:
        super().__init__("float32x16")


vector = _Vector()


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any, lanes: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), lanes.as_pointer())


def _fma(builder: Any, a: Any, b: Any, c: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS] * 3)
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.v16f32"), [a, b, c])


def _constant(value: float) -> Any:
    return ir.Constant(_FLOATS, [ir.Constant(ir.FloatType(), value)] * LANES)


def _operation(emit: Callable[..., Any], n_arguments: int) -> tuple[Any, Any]:
    return vector(*[vector] * n_arguments), lambda context, builder, signature, values: emit(builder, *values)


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values[0], values[1], _FLOATS), align=4)

    return (vector(array, types.intp), emit) if array.dtype == types.float32 else None


@intrinsic
def store(typing: Any, array: Any, offset: Any, value: Any) -> Any:
    """Into a float32 array, or widened into a float64 one."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = ir.VectorType(context.get_value_type(array.dtype), LANES)
        content = values[2] if array.dtype == types.float32 else builder.fpext(values[2], lanes)
        builder.store(content, _address(context, builder, array, values[0], values[1], lanes), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, vector), emit


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        index = ir.IntType(32)
        first = builder.insert_element(_constant(0), values[0], index(0))
        return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(index, LANES), None))

    return vector(types.float32), emit


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    return _operation(_fma, 3)


@intrinsic
def times(typing: Any, a: Any, b: Any) -> Any:
    return _operation(lambda builder, x, y: builder.fmul(x, y), 2)


@intrinsic
def plus(typing: Any, a: Any, b: Any) -> Any:
    return _operation(lambda builder, x, y: builder.fadd(x, y), 2)


@intrinsic
def where(typing: Any, flags: Any, a: Any, b: Any) -> Any:
    return _operation(lambda builder, f, x, y: builder.select(builder.fcmp_ordered(">", f, _constant(0)), x, y), 3)


@intrinsic
def tanh(typing: Any, value: Any) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        for comparison, limit in (("<", _constant(TANH_LIMIT)), (">", _constant(-TANH_LIMIT))):
            x = builder.select(builder.fcmp_ordered(comparison, x, limit), x, limit)
        square, sums = builder.fmul(x, x), []
        for terms in (TANH_TOP, TANH_BOTTOM):
            total = _constant(terms[0])
            for term in terms[1:]:
                total = _fma(builder, total, square, _constant(term))
            sums.append(total)
        return builder.fdiv(builder.fmul(x, sums[0]), sums[1])

    return _operation(emit, 1)

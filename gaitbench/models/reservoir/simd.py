"""A vector of 16 float32 *lanes* for numba, on which one instruction works at once (SIMD).

LLVM's auto-vectoriser keeps a sparse row's running sums in memory. Explicit vectors keep them in
registers, and LLVM lowers them to whatever the processor has.

The operations below are numba *intrinsics*, which only compiled code can call. Each is called without its first
argument, as in `load(array, offset)`. While compiling, numba runs it on the arguments' types, and it returns
a signature and a function that emits the LLVM instructions. Offsets are into flat, contiguous arrays and are
not checked.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.extending import models, register_model

from gaitbench.models.rational_tanh import TANH_BOTTOM, TANH_LIMIT, TANH_TOP
from gaitbench.recording import FloatArray

# numba supplies the first argument of an intrinsic, which its type hints do not allow for.
intrinsic: Any = extending.intrinsic

LANES = 16
CACHE_LINE_BYTES = 64
_LLVM_VECTOR = ir.VectorType(ir.FloatType(), LANES)


def aligned_zeros(shape: tuple[int, ...]) -> FloatArray:
    """Return float32 zeros that start on a cache line, so that no vector straddles two.

    >>> aligned_zeros((3, LANES)).ctypes.data % CACHE_LINE_BYTES
    0
    """
    size = int(np.prod(shape))
    oversized = np.zeros(size + LANES, np.float32)
    bytes_to_next_line = -oversized.ctypes.data % CACHE_LINE_BYTES
    first = bytes_to_next_line // oversized.itemsize
    return oversized[first : first + size].reshape(shape)


class _Vector(types.Type):
    """numba's name for the vector type."""

    def __init__(self) -> None:
        super().__init__("float32x16")


vector = _Vector()


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    """Tells numba which LLVM type holds a vector."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _LLVM_VECTOR)


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any, vector_type: Any) -> Any:
    """Emit a pointer to the vector that starts `offset` items into `array`."""
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), vector_type.as_pointer())


def _fma(builder: Any, a: Any, b: Any, c: Any) -> Any:
    function_type = ir.FunctionType(_LLVM_VECTOR, [_LLVM_VECTOR] * 3)
    function = cgutils.get_or_insert_function(builder.module, function_type, "llvm.fmuladd.v16f32")
    return builder.call(function, [a, b, c])


def _constant(value: float) -> Any:
    return ir.Constant(_LLVM_VECTOR, [ir.Constant(ir.FloatType(), value)] * LANES)


def _polynomial(builder: Any, coefficients: tuple[float, ...], x: Any) -> Any:
    """Emit Horner's rule, for coefficients with the highest power first."""
    total = _constant(coefficients[0])
    for coefficient in coefficients[1:]:
        total = _fma(builder, total, x, _constant(coefficient))
    return total


def _operation(emit: Callable[..., Any], n_arguments: int) -> tuple[Any, Any]:
    """What an intrinsic returns, for an operation from vectors to a vector that `emit(builder, *vectors)` writes."""
    argument_types = [vector] * n_arguments
    return vector(*argument_types), lambda context, builder, signature, arguments: emit(builder, *arguments)


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    """Read the 16 values of a float32 `array` that start at `offset`."""
    if array.dtype != types.float32:
        return None  # numba then reports that the types do not fit

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, start = arguments
        return builder.load(_address(context, builder, array, source, start, _LLVM_VECTOR), align=4)

    return vector(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, offset: Any, value: Any) -> Any:
    """Write the vector `value` at `offset` of a float32 `array`, or widen it into a float64 one."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        destination, start, content = arguments
        stored_type = ir.VectorType(context.get_value_type(array.dtype), LANES)
        if array.dtype != types.float32:
            content = builder.fpext(content, stored_type)
        builder.store(content, _address(context, builder, array, destination, start, stored_type), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, vector), emit


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    """Make a vector with the number `value` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        index = ir.IntType(32)
        in_first_lane = builder.insert_element(_constant(0), arguments[0], index(0))
        all_from_first_lane = ir.Constant(ir.VectorType(index, LANES), None)  # None stands for zeros
        return builder.shuffle_vector(in_first_lane, in_first_lane, all_from_first_lane)

    return vector(types.float32), emit


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """Compute a × b + c in each lane, as one fused multiply-add where the processor has it."""
    return _operation(_fma, 3)


@intrinsic
def times(typing: Any, a: Any, b: Any) -> Any:
    """Compute a × b in each lane."""
    return _operation(lambda builder, x, y: builder.fmul(x, y), 2)


@intrinsic
def plus(typing: Any, a: Any, b: Any) -> Any:
    """Compute a + b in each lane."""
    return _operation(lambda builder, x, y: builder.fadd(x, y), 2)


@intrinsic
def where(typing: Any, flags: Any, a: Any, b: Any) -> Any:
    """Take `a` in the lanes where `flags` is above 0, and `b` in the others."""

    def emit(builder: Any, condition: Any, if_set: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", condition, _constant(0)), if_set, otherwise)

    return _operation(emit, 3)


@intrinsic
def tanh(typing: Any, value: Any) -> Any:
    """Compute tanh in each lane, as a ratio of two polynomials."""

    def emit(builder: Any, x: Any) -> Any:
        highest = _constant(TANH_LIMIT)
        lowest = _constant(-TANH_LIMIT)
        x = builder.select(builder.fcmp_ordered("<", x, highest), x, highest)
        x = builder.select(builder.fcmp_ordered(">", x, lowest), x, lowest)
        square = builder.fmul(x, x)
        top = _polynomial(builder, TANH_TOP, square)
        bottom = _polynomial(builder, TANH_BOTTOM, square)
        return builder.fdiv(builder.fmul(x, top), bottom)

    return _operation(emit, 1)

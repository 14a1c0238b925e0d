"""tanh as a ratio of two polynomials, which the reservoir's compiled update and exported C both use."""

import numpy as np

from gaitbench.recording import FloatArray


def _tanh_polynomials(depth: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The coefficients of P and Q in tanh(x) ≈ x P(x²) / Q(x²), highest power first.

    They come from `depth` levels of Lambert's continued fraction, x / (1 + x² / (3 + x² / (5 + …))).
    """
    # Work outwards from the innermost level, which is top / bottom. Both are polynomials in x², lowest power first.
    top = [2 * depth - 1]
    bottom = [1]
    for odd in range(2 * depth - 3, 0, -2):
        # odd + x² / (top / bottom) = (odd × top + x² × bottom) / top
        next_top = [0, *bottom]
        for power, term in enumerate(top):
            next_top[power] += odd * term
        bottom = top
        top = next_top
    # tanh(x) is x over that fraction, so the two change places.
    numerator = tuple(term / top[0] for term in reversed(bottom))
    denominator = tuple(term / top[0] for term in reversed(top))
    return numerator, denominator


# With its input clipped to ±TANH_LIMIT, this is within 1e-6 of tanh everywhere, with no exponential and no branch.
TANH_TOP, TANH_BOTTOM = _tanh_polynomials(depth=13)
TANH_LIMIT = 7.6

# What `deploy/templates/tanh.c` reads. Its terms are those of x², x⁴ and so on: both polynomials start with 1.
TANH_IN_C = {
    "limit": TANH_LIMIT,
    "limit_squared": np.float32(TANH_LIMIT) ** 2,
    "top": TANH_TOP[-2::-1],
    "bottom": TANH_BOTTOM[-2::-1],
}
TANH_MACS = len(TANH_TOP) + len(TANH_BOTTOM)


def rehearse_tanh(values: FloatArray) -> FloatArray:
    """Compute tanh of float32 `values` as exported C does, with the same rounding.

    >>> bool(abs(rehearse_tanh(np.float32([0.5]))[0] - np.tanh(0.5)) < 1e-6)
    True
    """
    x = values.clip(-TANH_LIMIT, TANH_LIMIT)
    square = x * x
    power = np.ones_like(x)
    top = np.ones_like(x)
    bottom = np.ones_like(x)
    for top_term, bottom_term in zip(TANH_TOP[-2::-1], TANH_BOTTOM[-2::-1], strict=True):
        power *= square
        top += np.float32(top_term) * power
        bottom += np.float32(bottom_term) * power
    return x * top / bottom

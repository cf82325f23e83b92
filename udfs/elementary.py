"""exp, log and the normal tail without calls into libm, which would stop a loop from being vectorised."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.compiling.decorators import inlined, kernel

_LN2 = math.log(2.0)
# ln 2 in two parts. The first has trailing zero bits, so its multiples are exact.
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
# Adding this rounds a double to a whole number, which is then in the low bits of the sum.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))

_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(12, -1, -1))
_ATANH_SERIES = tuple(1 / n for n in range(19, 0, -2))
# Hart's rational approximation 5666 to the normal tail, highest power first.
_TAIL_NUMERATOR = (
    0.0352624965998911, 0.700383064443688, 6.37396220353165, 33.912866078383,
    112.079291497871, 221.213596169931, 220.206867912376,
)  # fmt: skip
_TAIL_DENOMINATOR = (
    0.0883883476483184, 1.75566716318264, 16.064177579207, 86.7807322029461,
    296.564248779674, 637.333633378831, 793.826512519948, 440.413735824752,
)  # fmt: skip


def _bitcast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


_to_bits = intrinsic(lambda typing_context, value: (types.int64(types.float64), _bitcast))
_from_bits = intrinsic(lambda typing_context, bits: (types.float64(types.int64), _bitcast))


@inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Horner's rule on the odd and even powers apart, which halves the chain of dependent steps."""
    square, ahead, behind = x * x, coefficients[0], coefficients[1]
    for coefficient in coefficients[2:]:
        ahead, behind = behind, ahead * square + coefficient
    return ahead * x + behind


@inlined
def exp(x: float) -> float:
    """e^x = 2^n e^r with |r| <= ln(2)/2. Arguments beyond +-700 are taken as +-700."""
    x = -700.0 if x < -700.0 else 700.0 if x > 700.0 else x
    shifted = x * (1 / _LN2) + _ROUNDER
    n = shifted - _ROUNDER
    power: float = _from_bits((_to_bits(shifted) + 1023) << 52)
    return power * _polynomial(_EXP_SERIES, x - n * _LN2_HIGH - n * _LN2_LOW)


@inlined
def log(x: float) -> float:
    """ln x = n ln 2 + 2 atanh((m - 1) / (m + 1)), where x = 2^n m. For positive, finite x only."""
    bits = _to_bits(x)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa: float = _from_bits(bits - (exponent << 52))
    n: float = _from_bits(exponent + _ROUNDER_BITS) - _ROUNDER
    ratio = (mantissa - 1) / (mantissa + 1)
    return n * _LN2 + 2 * ratio * _polynomial(_ATANH_SERIES, ratio * ratio)


@kernel
def logs(values: Floats) -> Floats:
    result = np.empty(len(values))
    for n in range(len(values)):
        result[n] = log(values[n])
    return result


@inlined
def scaled_tail(x: float) -> float:
    """N(-|x|) exp(x^2 / 2): the normal tail without its exponential factor."""
    size = 1e6 if abs(x) > 1e6 else abs(x)
    return _polynomial(_TAIL_NUMERATOR, size) / _polynomial(_TAIL_DENOMINATOR, size)


@inlined
def normal_cdf(x: float) -> float:
    tail = exp(-0.5 * x * x) * scaled_tail(x)
    return 1 - tail if x > 0 else tail


@inlined
def normal_pdf(x: float) -> float:
    return exp(-0.5 * x * x) * (1 / math.sqrt(2 * math.pi))

"""Powers of float32 numbers in plain arithmetic, good to a few parts in a million.

The C library's `powf` cannot be vectorised and would take half of primary processing. It also differs between
machines in the last bit, which twin stations would see in their checksums.
"""

import math

import numpy as np

from processing.kernels import inlined, kernel
from processing.primary.intrinsics import multiply_add
from processing.records.sweep import Floats

_F = np.float32
LOG2_PER_DB = math.log2(10) / 10
_MANTISSA_BITS = 23
_BITS_OF_ROOT_HALF = int(_F(math.sqrt(0.5)).view(np.int32))
# Series of 2 atanh(t) / ln 2 in t^2, and of exp(x ln 2).
_L1, _L3, _L5, _L7 = (_F(2 / n / math.log(2)) for n in (1, 3, 5, 7))
_E1, _E2, _E3, _E4, _E5, _E6 = (_F(math.log(2) ** n / math.factorial(n)) for n in range(1, 7))


@inlined
def log2(value: np.float32) -> np.float32:
    """For a positive, finite value."""
    bits = _F(value).view(np.int32)
    exponent = np.int32(np.int32(bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS)
    mantissa = np.int32(bits - (exponent << _MANTISSA_BITS)).view(np.float32)
    t = (mantissa - _F(1)) / (mantissa + _F(1))
    square = t * t
    series = multiply_add(multiply_add(multiply_add(_L7, square, _L5), square, _L3), square, _L1)
    return multiply_add(t, series, _F(exponent))


@inlined
def exp2(power: np.float32) -> np.float32:
    """Held between 2^-60 and 2^60, so that the result is always positive and finite."""
    power = power if power > _F(-60) else _F(-60)
    power = power if power < _F(60) else _F(60)
    whole = np.rint(power)
    x = power - whole
    scale = np.int32((np.int32(whole) + 127) << _MANTISSA_BITS).view(np.float32)
    series = multiply_add(multiply_add(multiply_add(_E6, x, _E5), x, _E4), x, _E3)
    return scale * multiply_add(multiply_add(multiply_add(series, x, _E2), x, _E1), x, _F(1))


@inlined
def power_of(kdp: np.float32, factor: float, exponent: float) -> np.float32:
    """factor * Kdp^exponent, and 0 if Kdp is not positive."""
    value = _F(factor) * exp2(_F(exponent) * log2(kdp))
    return value if kdp > 0 else _F(0)


@kernel
def power_law(result: Floats, kdp: Floats, factor: float, exponent: float) -> None:
    for i in range(kdp.size):
        result[i] = power_of(kdp[i], factor, exponent)


@kernel
def take_off_noise(zh: Floats, noise_dbz: Floats) -> None:
    """Received power is signal plus noise. At least half is left, as it is at an SNR of 0 dB."""
    for i in range(zh.size):
        left = _F(1) - exp2((noise_dbz[i] - zh[i]) * _F(LOG2_PER_DB))
        zh[i] += log2(left if left > _F(0.5) else _F(0.5)) * _F(1 / LOG2_PER_DB)

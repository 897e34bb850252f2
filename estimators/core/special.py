"""Branch-free exp, log and normal tail functions, so that loops that call them vectorise.

A call to libm stops LLVM from vectorising a loop; these polynomials make a likelihood pass
several times faster at the same accuracy. Relative errors, which the tests check: below 1e-15
for `exp` and `log`, and below 1e-14 for `mills`. The normal functions add the rounding of
u²/2, about 1e-16 u².
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from estimators.core.jit import scalar

_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
_PEAK = 1 / math.sqrt(2 * math.pi)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_PIVOT = 5.0


@scalar
def exp(x: float) -> float:
    """e^x, with x clipped to ±708, where doubles end."""
    x = -708.0 if x < -708.0 else x
    x = 708.0 if x > 708.0 else x
    k = np.floor(x * (1 / math.log(2)) + 0.5)
    r = (x - k * _LN2_HIGH) - k * _LN2_LOW
    return _exp_series(r) * _from_bits((np.int64(np.int32(k)) + 1023) << 52)


@scalar
def log(x: float) -> float:
    """ln x for a positive, finite, normal x = 2^k m, from ln m = 2 atanh((m - 1)/(m + 1))."""
    k = (_to_bits(x) - _ROOT_HALF_BITS) >> 52
    m = _from_bits(_to_bits(x) - (k << 52))
    s = (m - 1.0) / (m + 1.0)
    return np.int32(k) * math.log(2) + s * _atanh_series(s * s)


@scalar
def mills(a: float) -> float:
    """Mills's ratio Φ(-a)/φ(a), for a >= 0."""
    scale = 1.0 / (a + _PIVOT)
    return scale * _mills_series(1.0 - 2.0 * _PIVOT * scale)


@scalar
def normal_cdf_pdf(u: float) -> tuple[float, float]:
    """Φ(u) and φ(u). Beyond |u| = 26 the density stays at 1e-147, so products never go denormal."""
    density = _density(u)
    tail = density * mills(abs(u))
    return (tail if u < 0 else 1.0 - tail), density


@scalar
def inverse_mills(u: float) -> float:
    """φ(u)/Φ(u), the derivative of ln Φ(u)."""
    density, ratio = _density(u), mills(abs(u))
    return (1.0 if u < 0 else density) / (ratio if u < 0 else 1.0 - density * ratio)


@scalar
def log_normal_cdf(u: float) -> tuple[float, float]:
    """ln Φ(u), to an absolute 1e-16 in the upper tail, and its derivative φ(u)/Φ(u)."""
    density, ratio = _density(u), mills(abs(u))
    base = ratio if u < 0 else 1.0 - density * ratio
    shift = -0.5 * u * u - _LOG_ROOT_2PI if u < 0 else 0.0
    return log(base) + shift, (1.0 if u < 0 else density) / base


@scalar
def logistic_cdf_pdf(u: float) -> tuple[float, float]:
    """Λ(u) = 1/(1 + e^-u) and its derivative, which stays at 1e-147 beyond |u| = 338."""
    small = exp(-338.0 if abs(u) > 338.0 else -abs(u))
    large = 1.0 / (1.0 + small)
    return (small * large if u < 0 else large), small * large * large


@scalar
def _density(u: float) -> float:
    return _PEAK * exp(-338.0 if abs(u) > 26.0 else -0.5 * u * u)


def polynomial(coefficients: Any) -> Any:
    """A polynomial (lowest power first) for kernels to call, written out by Estrin's scheme.

    A loop over the coefficients would keep the loop around it from vectorising. Coefficients that
    are costly to derive come as a function, which is called only when a kernel is compiled.
    """

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = coefficients() if callable(coefficients) else coefficients
        terms = [context.get_constant(types.float64, float(c)) for c in values]
        power, fused = args[0], ("contract",)
        while len(terms) > 1:
            pairs = [
                builder.fadd(low, builder.fmul(high, power, flags=fused), flags=fused)
                for low, high in zip(terms[::2], terms[1::2], strict=False)
            ]
            terms, power = pairs + terms[2 * len(pairs) :], builder.fmul(power, power)
        return terms[0]

    return intrinsic(lambda context, x: (types.float64(types.float64), lower))


def _mills_coefficients(degree: int) -> Any:
    """Interpolate (a + pivot) mills(a) at Chebyshev points of t = (a - pivot)/(a + pivot)."""
    from numpy.polynomial import chebyshev
    from scipy.special import erfcx

    def target(t: Any) -> Any:
        a = _PIVOT * (1 + t) / (1 - t)
        return (a + _PIVOT) * math.sqrt(math.pi / 2) * erfcx(a / math.sqrt(2))

    # Sums of cosines in extended precision; numpy's own interpolation loses a digit.
    angles = np.arccos(np.longdouble(-1)) * (np.arange(256) + 0.5) / 256
    values = target(np.cos(angles).astype(float))
    series = (np.cos(np.outer(np.arange(degree + 1), angles)) * values).sum(axis=1) / 128
    series[0] /= 2
    return chebyshev.cheb2poly(series).astype(float)


def _reinterpret(source: Any, target: Any) -> Any:
    def typer(context: Any, value: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.bitcast(args[0], context.get_value_type(target))

        return target(source), lower

    return intrinsic(typer)


_from_bits = _reinterpret(types.int64, types.float64)
_to_bits = _reinterpret(types.float64, types.int64)
_exp_series = polynomial([1 / math.factorial(j) for j in range(14)])  # Taylor, |r| <= ln(2)/2
_atanh_series = polynomial([2 / (2 * j + 1) for j in range(10)])  # Taylor in s², |s| <= 0.172
_mills_series = polynomial(lambda: _mills_coefficients(21))

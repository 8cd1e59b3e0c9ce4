"""Random numbers for compiled code. A stream is four words, so every run can have its own.

xoshiro256++ seeded by splitmix64 (Blackman and Vigna 2021); normal and exponential by the
ziggurat, and gamma, after Marsaglia and Tsang (2000); Poisson and binomial by transformed
rejection (Hörmann 1993).
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from epigui.core.base.arrays import Floats
from epigui.core.solvers.compiling import compiled, inlined

U = np.uint64
Stream = Any  # From `new_stream`, or a pointer to one.
_STOP = 4  # The word after the generator's four.


def new_stream() -> Stream:
    """To be seeded by `start`."""
    return np.zeros(_STOP + 1, dtype=U)


def stop(stream: Stream) -> None:
    """From another thread: the solver that draws from this stream returns at once."""
    stream[_STOP] = 1


def _is_stopped(_context: Any, stream: Any) -> Any:
    """An atomic load, which the compiler cannot move out of a loop."""

    def generate(context: Any, builder: Any, _signature: Any, given: Any) -> Any:
        word = builder.gep(given[0], [context.get_constant(types.int64, _STOP)])
        return builder.load_atomic(word, "monotonic", 8)

    return types.uint64(stream), generate


is_stopped: Any = intrinsic(_is_stopped)  # Takes the pointer that a generated solver has.


def _ziggurat(
    edge: float, area: float, density: Callable[[float], float], inverse: Callable[[float], float]
) -> Floats:
    """The right edges of 256 layers of equal area, widest first."""
    edges = [area / density(edge), edge]
    while len(edges) < 256:
        edges.append(inverse(area / edges[-1] + density(edges[-1])))
    return np.array([*edges, 0.0])


_NORMAL_EDGES = _ziggurat(
    3.6541528853610088,
    0.00492867323399,
    lambda x: math.exp(-x * x / 2),
    lambda y: math.sqrt(-2 * math.log(y)),
)
_NORMAL_DENSITIES = np.exp(-(_NORMAL_EDGES**2) / 2)
_EXPONENTIAL_EDGES = _ziggurat(
    7.69711747013104972, 0.0039496598225815571993, lambda x: math.exp(-x), lambda y: -math.log(y)
)
_EXPONENTIAL_DENSITIES = np.exp(-_EXPONENTIAL_EDGES)


@inlined
def _mixed(z: Any) -> Any:
    z = (z ^ (z >> U(30))) * U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> U(27))) * U(0x94D049BB133111EB)
    return z ^ (z >> U(31))


@inlined
def start(stream: Stream, seed: int, number: int) -> None:
    """Set the stream to the one with this number under this seed."""
    counter = _mixed(_mixed(U(seed) + U(0x9E3779B97F4A7C15)) + U(number))
    for i in range(4):
        counter += U(0x9E3779B97F4A7C15)
        stream[i] = _mixed(counter)


@inlined
def bits(stream: Stream) -> Any:
    a, b, c, d = stream[0], stream[1], stream[2], stream[3]
    total = a + d
    c ^= a
    d ^= b
    stream[0], stream[1] = a ^ d, b ^ c
    stream[2], stream[3] = c ^ (b << U(17)), (d << U(45)) | (d >> U(19))
    return ((total << U(23)) | (total >> U(41))) + a


@inlined
def _fraction(word: Any) -> float:
    return (float(np.int64(word >> U(12))) + 0.5) * 2.0**-52


@inlined
def uniform(stream: Stream) -> float:
    """Strictly between 0 and 1."""
    return _fraction(bits(stream))


@inlined
def normal(stream: Stream) -> float:
    while True:
        word = bits(stream)
        layer = np.int64(word & U(255))
        x = (2 * _fraction(word) - 1) * float(_NORMAL_EDGES[layer])
        if abs(x) < _NORMAL_EDGES[layer + 1]:
            return x
        if layer == 0:
            while True:
                beyond = -math.log(uniform(stream)) / _NORMAL_EDGES[1]
                if -2 * math.log(uniform(stream)) > beyond * beyond:
                    return math.copysign(_NORMAL_EDGES[1] + beyond, x)
        low, high = _NORMAL_DENSITIES[layer], _NORMAL_DENSITIES[layer + 1]
        if low + uniform(stream) * (high - low) < math.exp(-x * x / 2):
            return x


@inlined
def exponential(stream: Stream) -> float:
    while True:
        word = bits(stream)
        layer = np.int64(word & U(255))
        x = _fraction(word) * float(_EXPONENTIAL_EDGES[layer])
        if x < _EXPONENTIAL_EDGES[layer + 1]:
            return x
        if layer == 0:
            return float(_EXPONENTIAL_EDGES[1]) - math.log(uniform(stream))
        low, high = _EXPONENTIAL_DENSITIES[layer], _EXPONENTIAL_DENSITIES[layer + 1]
        if low + uniform(stream) * (high - low) < math.exp(-x):
            return x


@compiled
def gamma(stream: Stream, shape: float) -> float:
    """With scale 1."""
    boost = uniform(stream) ** (1 / shape) if shape < 1 else 1.0
    d = (shape + 1 if shape < 1 else shape) - 1 / 3
    while True:
        z = normal(stream)
        v = (1 + z / math.sqrt(9 * d)) ** 3
        if v > 0 and math.log(uniform(stream)) < z * z / 2 + d * (1 - v + math.log(v)):
            return float(d * v * boost)


@compiled
def poisson(stream: Stream, mean: float) -> float:
    if not mean >= 10:
        count, waited = 0.0, exponential(stream)
        while waited < mean:
            count += 1
            waited += exponential(stream)
        return count
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        edge = 0.5 - abs(u)
        k = float(np.floor((2 * a / edge + b) * u + mean + 0.43))
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return k
        if k >= 0:
            v *= (1.1239 + 1.1328 / (b - 3.4)) / (a / edge**2 + b)
            if math.log(v) <= k * math.log(mean) - mean - math.lgamma(k + 1):
                return k


@compiled
def binomial(stream: Stream, n: float, probability: float) -> float:
    p = min(probability, 1 - probability)
    if not n * p > 0:
        k = 0.0
    elif n * p < 10:
        k, u, term = 0.0, uniform(stream), math.exp(n * math.log1p(-p))
        while u > term and k < n and term > 0:
            u -= term
            k += 1
            term *= (n - k + 1) / k * p / (1 - p)
    else:
        k = _large_binomial(stream, n, p)
    return n - k if probability > 0.5 else k


@inlined
def _large_binomial(stream: Stream, n: float, p: float) -> float:
    spread = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        edge = 0.5 - abs(u)
        k = float(np.floor((2 * a / edge + b) * u + n * p + 0.5))
        if not 0 <= k <= n:
            continue
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            return k
        mode = np.floor((n + 1) * p)
        ratio = math.lgamma(mode + 1) - math.lgamma(k + 1) + (k - mode) * math.log(p / (1 - p))
        ratio += math.lgamma(n - mode + 1) - math.lgamma(n - k + 1)
        if math.log(v * (2.83 + 5.1 / b) * spread / (a / edge**2 + b)) <= ratio:
            return k


_RECIPROCALS = 1 / np.arange(1.0, 129)
NEARLY_NORMAL = 12.0  # A variance.


@inlined
def small_probability(x: float) -> float:
    """1 - exp(-x) for small x."""
    high = 1 / 120 - x * (1 / 720 - x * (1 / 5040 - x * (1 / 40320 - x * (1 / 362880))))
    return x * (1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * high))))


@inlined
def nearly_normal_binomial(n: float, p: float, z: float) -> float:
    """The binomial's quantile at the normal's z, by the Cornish-Fisher expansion."""
    share, skew = p * (1 - p), 1 - 2 * p
    sd = math.sqrt(abs(n * share))
    tails = (
        z * ((1 - 6 * share) * (z * z - 3) * 3 - skew * skew * (2 * z * z - 5) * 2 - 3) / (72 * sd)
    )
    return min(max(float(np.rint(n * p + sd * z + skew * (z * z - 1) * (1 / 6) + tails)), 0.0), n)


@inlined
def leavers(stream: Stream, n: float, rate: float) -> float:
    """How many of n people leave, if `rate` would on average were nobody's place to empty.

    Binomial with the probability 1 - exp(-rate/n). Where the variance is 12 or more it is drawn by
    the Cornish-Fisher expansion, whose error is far below that of a tau-leap.
    """
    if not (rate > 0 and n > 0):
        return 0.0
    x = rate / n
    p = small_probability(x) if x < 0.05 else -math.expm1(-x)
    if n * p * (1 - p) >= NEARLY_NORMAL:
        return nearly_normal_binomial(n, p, normal(stream))
    if p > 0.3:
        return binomial(stream, n, p)
    u, term, odds, left = uniform(stream), math.exp(-rate), p / (1 - p), n
    for k in range(len(_RECIPROCALS)):
        u -= term
        if u <= 0 or left == 0:
            break
        term *= left * odds * _RECIPROCALS[k]
        left -= 1
    return n - left

"""A logarithm and a power that give the same last bit on every machine."""

from rrap_core._plumbing.compiled import portable_inline

LN_2 = 0.6931471805599453
NEAR_ONE = 0.7  # r is doubled until it is from here to twice this, where the series below converges fast
BITS_AT_ONCE = 4  # of an exponent


@portable_inline
def hazard(r: float) -> float:
    """-ln r, from basic arithmetic alone.

    A search is chaotic, and C libraries differ in a logarithm's last bit. This one is the same everywhere.
    """
    halvings = 0.0
    while 0.0 < r < NEAR_ONE / 2:
        r *= 2.0
        halvings += 1.0
    low = 1.0 * (r < NEAR_ONE)  # the last doubling is common, so it is done without a branch
    r += low * r
    halvings += low
    s = (1.0 - r) / (1.0 + r)  # -ln r = 2 artanh s
    z = s * s
    z2 = z * z
    z4 = z2 * z2
    head = (1 / 3 + z * (1 / 5)) + z2 * (1 / 7 + z * (1 / 9))
    tail = (1 / 11 + z * (1 / 13)) + z2 * (1 / 15 + z * (1 / 17)) + z4 * (1 / 19 + z * (1 / 21))
    return halvings * LN_2 + 2.0 * (s + s * z * (head + z4 * tail))


@portable_inline
def power(x: float, n: int) -> float:
    """x ** n by squaring. Up to n = 15 there is no branch for the processor to guess."""
    result = 1.0
    while True:
        for _ in range(BITS_AT_ONCE):
            bit = 1.0 * (n & 1)
            result *= bit * x + (1.0 - bit)
            x *= x
            n >>= 1
        if n == 0:
            return result

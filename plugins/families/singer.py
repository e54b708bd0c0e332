"""Singer's perfect difference sets: q + 1 residues mod q² + q + 1, for any prime power q."""

import random
from collections.abc import Iterator
from math import isqrt

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.int64]
_BATCH = 1024  # multiples held in memory at once


def prime_power(q: int) -> tuple[int, int] | None:
    """(p, e) with q = p^e, if there are such."""
    primes = prime_factors(q)
    if len(primes) != 1:
        return None
    return next((primes[0], e) for e in range(1, q) if primes[0] ** e == q)


def prime_factors(number: int) -> list[int]:
    primes = []
    for divisor in range(2, isqrt(number) + 1):
        if number % divisor == 0:
            primes.append(divisor)
            while number % divisor == 0:
                number //= divisor
    return [*primes, number] if number > 1 else primes


def singer_set(p: int, e: int) -> Matrix:
    """The exponents i < m for which g^i lies in one plane of GF(q³), g being a generator.

    GF(q³) is a vector space over GF(p), and g acts on it as a matrix. The plane holds the x for
    which the first coordinate of cx is 0 for all c in GF(q); the powers of g^m span those c.
    """
    q = p**e
    m = q * q + q + 1
    generator = _generator(p, 3 * e)
    one = np.eye(3 * e, dtype=np.int64)[0]
    small_steps = np.array(list(_orbit(one, generator.T, q, p))).T
    large_step = _power(generator, q, p)
    in_plane = np.ones(m, dtype=bool)
    for functional in _orbit(one, _power(generator, m, p), e, p):
        large_steps = np.array(list(_orbit(functional, large_step, q + 2, p)))
        in_plane &= (large_steps @ small_steps % p).ravel()[:m] == 0
    return np.flatnonzero(in_plane)


def singer_multiples(p: int, e: int) -> Iterator[Matrix]:
    """The multiples of the Singer set, up to shifts and mirror images: sorted rows, in batches."""
    residues = singer_set(p, e)
    m = p ** (2 * e) + p**e + 1
    # Multiplying by p only shifts the set and by -1 mirrors it, so one of each orbit is enough.
    factors = np.flatnonzero(np.gcd(np.arange(m), m) == 1)
    for power in range(3 * e):
        image = factors * pow(p, power, m) % m
        factors = factors[factors <= np.minimum(image, m - image)]
    for start in range(0, len(factors), _BATCH):
        yield np.sort((factors[start : start + _BATCH, None] * residues % m).astype(np.int32))


def _generator(p: int, degree: int) -> Matrix:
    """The companion matrix of a primitive polynomial. Any will do, so they are tried at random."""
    order = p**degree - 1
    cofactors = [order // prime for prime in prime_factors(order)]
    identity = np.eye(degree, dtype=np.int64)
    companion = np.eye(degree, k=-1, dtype=np.int64)
    chance = random.Random(0)
    while True:
        companion[:, -1] = [chance.randrange(p) for _ in range(degree)]
        if np.array_equal(_power(companion, order, p), identity) and not any(
            np.array_equal(_power(companion, cofactor, p), identity) for cofactor in cofactors
        ):
            return companion


def _power(matrix: Matrix, exponent: int, p: int) -> Matrix:
    result = np.eye(len(matrix), dtype=np.int64)
    for bit in f"{exponent:b}":
        result = result @ result % p
        if bit == "1":
            result = result @ matrix % p
    return result


def _orbit(row: Matrix, matrix: Matrix, count: int, p: int) -> Iterator[Matrix]:
    for _ in range(count):
        yield row
        row = row @ matrix % p

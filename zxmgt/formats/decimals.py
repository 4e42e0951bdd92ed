"""Decimals that spell a multiple of pi, and decimals that only come near one."""

from __future__ import annotations

import math
from fractions import Fraction

from zxmgt.algebra import Angle

_PRECISION = 5e-15
"""The relative error of a double that is printed with 15 digits."""

_DENOMINATORS = 4096
_MANTISSAS = 1 << 20
_MANY_PLACES = 5**8


def _simple_fraction(ratio: float) -> Fraction | None:
    """The short fraction, or short multiple of a power of two, that a double stands for."""
    size = abs(ratio)
    if not 1e-300 < size < _DENOMINATORS:
        return None
    mantissa, exponent = math.frexp(ratio)
    scaled = mantissa * _MANTISSAS
    if abs(scaled - round(scaled)) <= _PRECISION * abs(scaled):
        return Fraction(round(scaled), _MANTISSAS) * Fraction(2) ** exponent
    # The denominators of the continued fraction's convergents.
    rest, before, denominator = size % 1, 0, 1
    while rest:
        whole, rest = divmod(1 / rest, 1)
        before, denominator = denominator, int(whole) * denominator + before
        if denominator > _DENOMINATORS:
            break
        scaled = ratio * denominator
        if abs(scaled - round(scaled)) <= _PRECISION * abs(scaled):
            return Fraction(round(scaled), denominator)
    return None


def recognised(angle: Angle) -> Angle:
    """The angle, with each long decimal that is a multiple of pi to double precision made exact.

    >>> [str(recognised(Angle.radians(x))) for x in (0.7853981633974483, 0.7854)]
    ['pi/4', '0.7854']
    """
    for index, (monomial, coefficient) in enumerate(angle.terms):
        if monomial in ((), ("pi",)) and coefficient.denominator % _MANY_PLACES == 0:
            multiple = _simple_fraction(float(coefficient) / (1 if monomial else math.pi))
            if multiple is not None and (multiple != coefficient or not monomial):
                others = angle.terms[:index] + angle.terms[index + 1 :]
                return recognised(Angle(others)) + Angle.pi(multiple)
    return angle


def near_miss(angle: Angle) -> str | None:
    """A warning, if a decimal looks like a multiple of pi/8 that was cut short.

    >>> near_miss(Angle.radians(0.7854))
    'the angle 0.7854 is 1.8e-06 away from pi/4 and is kept as written; write pi/4 if you mean that'
    """
    if len(angle.terms) != 1 or angle.terms[0][0] not in ((), ("pi",)):
        return None
    ((monomial, coefficient),) = angle.terms
    if coefficient.denominator % 5 or abs(coefficient.numerator) > 100 * coefficient.denominator:
        return None
    radians = float(coefficient) * (math.pi if monomial else 1)
    eighths = round(radians * 8 / math.pi)
    distance = abs(radians - eighths * math.pi / 8)
    if not eighths or distance > 2e-3:
        return None
    last_place = next((10.0**-k for k in range(6) if 10**k % coefficient.denominator == 0), 1e-6)
    # Two or three places fall near an unusual multiple too often by chance.
    usual = abs(eighths) in (1, 2, 4, 6, 8, 12, 16)
    if distance > (1e-6 if monomial else last_place) or (last_place > 2e-4 and not usual):
        return None
    meant = Angle.pi(eighths, 8)
    return (
        f"the angle {angle} is {distance:.1e} away from {meant} and is kept as written; "
        f"write {meant} if you mean that"
    )

"""Sums modulo 2 of measurement outcomes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from zxmgt.algebra.gf2 import ones


class Parity(NamedTuple):
    """`constant` plus the bits `offset + i`, for each bit i set in `mask`.

    The mask is zero or odd. Packing from the lowest bit keeps the millionth outcome of a circuit
    as small as the first.

    >>> str(Parity.of(0, 2) ^ ~Parity.of(2, 5))
    'm0^m5^1'
    """

    offset: int = 0
    mask: int = 0
    constant: int = 0

    @staticmethod
    def packed(mask: int, offset: int = 0, constant: int = 0) -> Parity:
        """The parity of any mask of bits, counted from `offset`."""
        if not mask:
            return Parity(0, 0, constant)
        skip = (mask & -mask).bit_length() - 1
        return Parity(offset + skip, mask >> skip, constant)

    @staticmethod
    def of(*bits: int) -> Parity:
        return Parity(bits[0], 1) if len(bits) == 1 else total(Parity(bit, 1) for bit in bits)

    @property
    def bits(self) -> list[int]:
        return [self.offset + i for i in ones(self.mask)]

    def __bool__(self) -> bool:
        """False only for the parity that is always 0."""
        return bool(self.mask or self.constant)

    def __invert__(self) -> Parity:
        return Parity(self.offset, self.mask, self.constant ^ 1)

    def __xor__(self, other: Parity) -> Parity:
        constant = self.constant ^ other.constant
        if not other.mask:
            return Parity(self.offset, self.mask, constant)
        if not self.mask:
            return Parity(other.offset, other.mask, constant)
        offset = min(self.offset, other.offset)
        mask = self.mask << self.offset - offset ^ other.mask << other.offset - offset
        return Parity.packed(mask, offset, constant)

    def value(self, bits: Sequence[int]) -> int:
        """0 or 1, given the value of every bit."""
        return (self.constant + sum(bits[bit] for bit in self.bits)) & 1

    def text(self, name: Callable[[int], str] = "m{}".format, plus: str = "^") -> str:
        return plus.join([*map(name, self.bits), *["1"] * self.constant]) or "0"

    def __str__(self) -> str:
        return self.text()


EVEN = Parity()


def total(parities: Iterable[Parity]) -> Parity:
    """The sum of many parities."""
    result = EVEN
    for parity in parities:
        result ^= parity
    return result

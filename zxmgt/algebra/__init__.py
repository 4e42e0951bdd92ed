"""Paulis, angles, outcome parities, linear algebra over GF(2) and Clifford frames."""

from zxmgt.algebra.angle import HALF_PI, PI, QUARTER_PI, ZERO, Angle
from zxmgt.algebra.frame import Frame
from zxmgt.algebra.gf2 import Span, ones
from zxmgt.algebra.parity import EVEN, Parity
from zxmgt.algebra.pauli import IDENTITY, Pauli

__all__ = [
    "EVEN",
    "HALF_PI",
    "IDENTITY",
    "PI",
    "QUARTER_PI",
    "ZERO",
    "Angle",
    "Frame",
    "Parity",
    "Pauli",
    "Span",
    "ones",
]

"""The pieces that a diagram is made of. `P(t)` is `exp(-i t P / 2)`; global phases are ignored."""

from __future__ import annotations

from dataclasses import dataclass

from zxmgt.algebra import EVEN, Angle, Parity, Pauli


@dataclass(frozen=True, slots=True)
class Gate:
    """A Clifford gate: h, s, sdg, sx, sxdg, x, y, z, or cx, cy, cz, swap with the control first."""

    name: str
    qubits: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Controlled:
    """The Clifford that applies `target` where `control` is -1. The two must commute."""

    control: Pauli
    target: Pauli


@dataclass(frozen=True, slots=True)
class Rotation:
    """The gadget `axis(angle)`, whose angle is negated where the parity on its `hub` is 1."""

    axis: Pauli
    angle: Angle
    hub: Parity = EVEN

    @property
    def base_angle(self) -> Angle:
        """The angle where every outcome is 0."""
        return -self.angle if self.hub.constant else self.angle


@dataclass(frozen=True, slots=True)
class Correction:
    """The rotation `axis(angle)`, applied only where `parity` is 1. At pi it is a Pauli."""

    axis: Pauli
    angle: Angle
    parity: Parity

    @property
    def is_pauli(self) -> bool:
        return self.angle.quarter_turns in (0, 2)


@dataclass(frozen=True, slots=True)
class Measure:
    """Measure `axis`, keep the qubits, and write 1 to `bit` where the result is -1."""

    axis: Pauli
    bit: int


@dataclass(frozen=True, slots=True)
class Coin:
    """Write a fair random value to `bit`. Teleportation turns it into a measurement."""

    bit: int


@dataclass(frozen=True, slots=True)
class Resource:
    """Open the ancilla wires `qubits` in the state that the unitary `body` makes from zeros."""

    qubits: tuple[int, ...]
    body: tuple[Element, ...]


@dataclass(frozen=True, slots=True)
class Release:
    """Close an ancilla wire that is known to hold the basis state `value`."""

    qubit: int
    value: Parity


@dataclass(frozen=True, slots=True)
class Reset:
    """Discard a qubit's state and put it in 0."""

    qubit: int


@dataclass(frozen=True, slots=True)
class Barrier:
    """The identity, across which no gadget on these qubits moves."""

    qubits: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Branch:
    """Run `body` where every one of `tests` is 1 on entry, and `otherwise` elsewhere."""

    tests: tuple[Parity, ...]
    body: tuple[Element, ...]
    otherwise: tuple[Element, ...] = ()


Element = (
    Gate
    | Controlled
    | Rotation
    | Correction
    | Measure
    | Coin
    | Resource
    | Release
    | Reset
    | Barrier
    | Branch
)

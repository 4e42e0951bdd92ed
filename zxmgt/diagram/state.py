"""What is known about a state."""

from __future__ import annotations

from dataclasses import dataclass

from zxmgt.algebra import Pauli
from zxmgt.diagram.elements import Rotation


@dataclass(frozen=True, slots=True)
class State:
    """Any state that `rotations` make from a state that `stabilizers` fix.

    With as many stabilizers as qubits it is one pure state; with fewer it is partly unknown.
    `T` is the stabilizer X followed by the rotation `Z(pi/4)`.

    Attributes:
        stabilizers: Independent, commuting, signed Paulis.
        text: The state as the user wrote it, for reports and file headers.
    """

    qubits: int
    stabilizers: tuple[Pauli, ...]
    rotations: tuple[Rotation, ...] = ()
    text: str = ""

    @property
    def is_pure(self) -> bool:
        return len(self.stabilizers) == self.qubits

    def __str__(self) -> str:
        return self.text or ",".join(pauli.text(self.qubits) for pauli in self.stabilizers)

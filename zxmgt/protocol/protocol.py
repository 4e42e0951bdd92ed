"""A finished teleportation protocol."""

from __future__ import annotations

from dataclasses import dataclass

from zxmgt.algebra import Pauli
from zxmgt.diagram import Diagram, Rotation
from zxmgt.rewrite.proof import Proof


@dataclass(frozen=True)
class HiddenCode:
    """The code that the measurements herald, and the gate applied inside it (Lemma 1).

    The Paulis act on the resource qubits, then the data qubits, as in the paper. Their signs are
    those for all outcomes 0; outcome k negates stabilizer k.

    Attributes:
        measurements: The backpropagated measurements, one for each outcome.
        heralded: U_m, on the data qubits alone, with outcome parities on the hubs.
    """

    resource_qubits: int
    data_qubits: int
    measurements: tuple[Pauli, ...]
    stabilizers: tuple[Pauli, ...]
    logical_x: tuple[Pauli, ...]
    logical_z: tuple[Pauli, ...]
    heralded: tuple[Rotation, ...]


@dataclass(frozen=True)
class Protocol:
    """A deterministic MGT protocol for one gate or a whole circuit.

    Attributes:
        source: The gate or circuit that it performs, with the input that it relies on.
        diagram: The protocol, with V as gates and the corrections as gadgets.
        circuit: The protocol as it is exported: every rotation acts on one qubit.
        code: The hidden code, for a protocol of one gate.
        proof: The rewrites from `source` to `diagram`, if they were recorded.
        notes: What a reader should know about the result.
    """

    source: Diagram
    diagram: Diagram
    circuit: Diagram
    code: HiddenCode | None = None
    proof: Proof[Diagram] | None = None
    notes: tuple[str, ...] = ()

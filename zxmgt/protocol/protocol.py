"""A finished teleportation protocol."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from zxmgt.algebra import Pauli
from zxmgt.diagram import Diagram, Rotation
from zxmgt.diagram.inspect import dearest
from zxmgt.rewrite.inject import inject_all
from zxmgt.rewrite.proof import Proof
from zxmgt.rewrite.rewriter import Rewriter
from zxmgt.rewrite.teleport import Teleportation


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


class Replacement(NamedTuple):
    """A stabilizer of the state that is the whole correction for one outcome."""

    bit: int
    operator: tuple[Rotation, ...]

    @property
    def is_pauli(self) -> bool:
        return dearest(self.operator) == 1


@dataclass(frozen=True, repr=False)
class Protocol:
    """A deterministic MGT protocol for one gate or a whole circuit. `print` shows its report.

    >>> import zxmgt
    >>> zxmgt.build("ccz").report()["feedforward"]
    {'pauli': 0, 'clifford': 3, 'non_clifford': 0}

    Attributes:
        source: The gate or circuit that it performs, with the input that it relies on.
        diagram: The protocol, with V as gates and the corrections as gadgets.
        circuit: The protocol as it is exported: every rotation acts on one qubit.
        code: The hidden code, for a protocol of one gate.
        proof: The rewrites from `source` to `diagram`, if they were recorded.
        notes: What a reader should know about the result.
        teleportation: For one gate, its resource, its generators and its decoder.
        lemma_proof: For one gate, the rewrites of Lemma 1, which end with U_m on the data.
        replacements: The stabilizers that took the place of corrections.
        before_simplifying: The diagram from which `unsimplified` follows by `inject` alone.
        facts: Further entries of the report, which cannot be read off the diagrams.
    """

    source: Diagram
    diagram: Diagram
    circuit: Diagram
    code: HiddenCode | None = None
    proof: Proof[Diagram] | None = None
    notes: tuple[str, ...] = ()
    teleportation: Teleportation | None = None
    lemma_proof: Proof[Diagram] | None = None
    replacements: tuple[Replacement, ...] = ()
    before_simplifying: Diagram | None = None
    facts: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def unsimplified(self) -> Diagram | None:
        """The protocol with its usual corrections, where stabilizers replaced any."""
        if self.before_simplifying is None:
            return None
        work = Rewriter(self.before_simplifying, record=False)
        inject_all(work, self.source.bits)
        return work.diagram()

    def report(self) -> dict[str, Any]:
        """The costs and the structure, as plain data. `--json` prints this."""
        from zxmgt.protocol.report import report

        return report(self)

    def frame_update(self, outcome: int, outcomes: Sequence[int] | None = None) -> Pauli:
        """The Pauli error left by a wrong value of a Pauli-corrected outcome.

        A coin toss may stand in for such an outcome. Where the toss proves wrong, this Pauli joins
        the Pauli frame, at the end of the feedforward of the outcome's resource state.

        >>> import zxmgt
        >>> str(zxmgt.build("t", input="+").frame_update(0))
        'X0'

        Args:
            outcome: k, for the outcome mk.
            outcomes: The value of every outcome. They are needed only where the error passes a
                later correction of the same resource state that does not commute with it.

        Raises:
            ZxmgtError: For an outcome whose correction is not Pauli.
        """
        from zxmgt.protocol.coin_toss import frame_update

        return frame_update(self.diagram, outcome, outcomes)

    def to_qasm(self, version: int = 3) -> str:
        """OpenQASM 3 or 2. The data qubits come first, and end where they began."""
        from zxmgt.formats.qasm_writer import write_qasm

        return write_qasm(self.circuit, version=version)

    def to_stim(self) -> str:
        """Stim text with T and R_Z gates, for a protocol whose feedforward is all Pauli."""
        from zxmgt.formats.stim_writer import write_stim

        return write_stim(self.circuit)

    def to_json(self) -> str:
        """Versioned JSON, from which `zxmgt.load` restores an equal protocol."""
        from zxmgt.formats.saved import to_json

        return to_json(self)

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        qasm_version: int = 3,
        view: str | None = None,
        gadgets: range | None = None,
    ) -> None:
        """Write a file, whole or not at all, in the format that its extension names."""
        from zxmgt.api.save import save

        save(self, path, qasm_version=qasm_version, view=view, gadgets=gadgets)

    def __str__(self) -> str:
        from zxmgt.protocol.summary import summary

        return summary(self.report())

    def __repr__(self) -> str:
        return f"<Protocol on {self.circuit.qubits}+{self.circuit.ancillas} qubits>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        from zxmgt.draw.notebook import mimebundle

        return mimebundle(self)

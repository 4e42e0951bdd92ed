"""Stim text, with the T and R_Z gates that clifft and bloqade-tsim add to it."""

import math
from collections.abc import Sequence

from zxmgt.algebra import Parity, Pauli
from zxmgt.diagram import (
    Barrier,
    Branch,
    Correction,
    Diagram,
    Element,
    Gate,
    Measure,
    Reset,
    Resource,
    Rotation,
)
from zxmgt.diagram.decompose import TO_Z
from zxmgt.diagram.gates import inverse, quarter_turns
from zxmgt.diagram.inspect import is_pauli, parities, symbols
from zxmgt.errors import ZxmgtError
from zxmgt.formats.qasm_names import comment

_NAMES = {"sdg": "S_DAG", "sx": "SQRT_X", "sxdg": "SQRT_X_DAG"}
_T_GATES = {1: "T", 7: "T_DAG"}


def _conditional_paulis(element: Element) -> list[tuple[Pauli, Parity]] | None:
    """A conditional element as Paulis on parities, if it is no more than that."""
    if not is_pauli(element):
        return None
    if isinstance(element, Correction):
        return [(element.axis, element.parity)] if element.angle.quarter_turns else []
    assert isinstance(element, Branch)
    inside = element.body + element.otherwise
    if len(element.tests) != 1 or any(isinstance(each, Branch | Correction) for each in inside):
        return None
    arms = (element.body, element.tests[0]), (element.otherwise, ~element.tests[0])
    return [
        (axis, parity)
        for arm, parity in arms
        for inner in arm
        for axis, k in quarter_turns(inner) or ()
        if k
    ]


def _require_expressible(circuit: Diagram) -> None:
    if used := symbols(circuit.elements):
        raise ZxmgtError(f"Stim text has no symbolic angles, and this has {', '.join(used)}")
    blocking = {
        bit: None
        for element in circuit.elements
        if isinstance(element, Branch | Correction) and _conditional_paulis(element) is None
        for parity in parities(element)
        for bit in parity.bits
    }
    if blocking:
        names = [circuit.bit_name(bit) for bit in sorted(blocking)]
        listed = ", ".join(names[:20]) + f" and {len(names) - 20:,} more" * (len(names) > 20)
        raise ZxmgtError(
            f"Stim text holds Pauli feedforward only, and the corrections on {listed} are not "
            "Pauli; state the input (--input) to make more of them so, or export QASM"
        )


class _Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.records: dict[int, int] = {}
        self.measured = 0

    def rotation(self, rotation: Rotation) -> None:
        (qubit,) = rotation.axis.qubits
        angle = (-rotation.angle if rotation.axis.sign else rotation.angle).reduced()
        letter = rotation.axis.letter(qubit)
        basis = [Gate(TO_Z[letter], (qubit,))] if letter != "Z" else []
        turns = angle.value() / math.pi if angle.pi_multiple is None else float(angle.pi_multiple)
        self.write(basis)
        self.lines.append(f"{_T_GATES.get(angle.eighth_turns or 0) or f'R_Z({turns!r})'} {qubit}")
        self.write(inverse(basis))

    def pauli(self, axis: Pauli, parity: Parity) -> None:
        # A Y is written as X and Z, because clifft refuses CY on a record.
        for letter, part in (("X", Pauli(axis.x)), ("Z", Pauli(axis.z))):
            for qubit in part.qubits:
                self.lines += [f"{letter} {qubit}"] * parity.constant
                for bit in parity.bits:
                    if bit in self.records:
                        back = self.records[bit] - self.measured
                        self.lines.append(f"C{letter} rec[{back}] {qubit}")

    def write(self, elements: Sequence[Element]) -> None:
        for element in elements:
            match element:
                case Gate(name, qubits):
                    operands = " ".join(map(str, qubits))
                    self.lines.append(f"{_NAMES.get(name, name.upper())} {operands}")
                case Rotation():
                    self.rotation(element)
                case Resource(qubits, body):
                    self.write([*map(Reset, qubits), *body])
                case Reset(qubit):
                    self.lines.append(f"R {qubit}")
                case Measure(axis, bit):
                    self.lines.append(f"M {axis.qubits[0]}")
                    self.records[bit] = self.measured
                    self.measured += 1
                case Barrier():
                    self.lines.append("TICK")
                case Correction() | Branch():
                    for axis, parity in _conditional_paulis(element) or ():
                        self.pauli(axis, parity)


def write_stim(circuit: Diagram) -> str:
    """The text of a circuit whose feedforward is all Pauli. It does not prepare the input."""
    _require_expressible(circuit)
    writer = _Writer()
    writer.write(circuit.elements)
    header = [
        f"# Magic gate teleportation, written by zxmgt. Qubits below {circuit.qubits} are the data."
    ]
    if circuit.input is not None:
        header.append(f"# Right only for this input, which is not prepared here: {circuit.input}")
    return "\n".join([*map(comment, header), *writer.lines, ""])

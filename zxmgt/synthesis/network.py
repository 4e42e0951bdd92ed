"""Gates for a set of commuting rotations."""

from collections.abc import Sequence
from itertools import permutations

from zxmgt.algebra import HALF_PI, Pauli, ones
from zxmgt.algebra.columns import Columns
from zxmgt.diagram import Element, Gate, Rotation
from zxmgt.diagram.decompose import TO_Z, gate, rotation_gates
from zxmgt.diagram.gates import TWO_QUBIT_COST, inverse
from zxmgt.diagram.peephole import shortened

_CANDIDATES = 6
"""How many of an axis's qubits compete for the next CX of a parity network."""


def two_qubit_count(elements: Sequence[Element]) -> int:
    return sum(TWO_QUBIT_COST.get(e.name, 0) for e in elements if isinstance(e, Gate))


def _local_basis(rotations: Sequence[Rotation]) -> list[Gate] | None:
    """One-qubit gates that make every axis diagonal, if there are any."""
    joint = Pauli()
    for rotation in rotations:
        axis = rotation.axis
        if (joint.x ^ axis.x | joint.z ^ axis.z) & joint.support & axis.support:
            return None
        joint = Pauli(joint.x | axis.x, joint.z | axis.z)
    return [gate(TO_Z[joint.letter(q)], q) for q in ones(joint.x)]


def _quadratic_form(rotations: Sequence[Rotation]) -> list[Element] | None:
    """Clifford rotations as phase gates and CZs, where that needs no two-qubit change of basis."""
    basis = _local_basis(rotations)
    if basis is None:
        return None
    turns: dict[int, int] = {}
    neighbours: dict[int, int] = {}
    for rotation in rotations:
        k, axis = rotation.angle.quarter_turns, rotation.axis
        if k is None:
            return None
        for q in axis.qubits:
            turns[q] = turns.get(q, 0) + (-k if axis.sign else k)
            neighbours[q] = neighbours.get(q, 0) ^ axis.support * (k & 1)
    if sum(mask.bit_count() for mask in neighbours.values()) > 5 * len(rotations) * len(turns):
        return None
    middle: list[Element] = []
    for q in sorted(turns):
        middle += [gate("cz", other, q) for other in ones(neighbours[q] & (1 << q) - 1)]
        middle += rotation_gates(Pauli.on(q, "Z"), HALF_PI * turns[q])
    touched = {q for element in middle if isinstance(element, Gate) for q in element.qubits}
    basis = [each for each in basis if each.qubits[0] in touched]
    return [*basis, *middle, *inverse(basis)]


def commuting_gates(rotations: Sequence[Rotation]) -> list[Element]:
    """Gates and one-qubit rotations for commuting rotations, by the cheaper of two methods."""
    ladders = shortened(each for r in rotations for each in rotation_gates(r.axis, r.angle))
    graph = _quadratic_form(rotations) if len(rotations) > 1 else None
    if graph is not None and two_qubit_count(graph) <= two_qubit_count(ladders):
        return shortened(graph)
    return ladders


def diagonal_state(rotations: Sequence[Rotation], wires: int) -> list[Element]:
    """Gates that do to an all-plus state what these Z rotations do.

    CX gates fix that state, so a parity network that is run backwards need not be undone.
    """
    columns = Columns([rotation.axis for rotation in rotations], wires)
    zs, pending = columns.zs, (1 << len(rotations)) - 1
    network: list[Element] = []
    while pending:
        rows = columns.paulis()
        for row in sorted(ones(pending), key=lambda k: rows[k].weight):
            qubits = rows[row].qubits
            if len(qubits) > 1:
                break
            network += rotation_gates(rows[row], rotations[row].angle)
            pending ^= 1 << row
        while len(qubits) > 1:
            control, target = min(
                permutations(qubits[:_CANDIDATES], 2),
                key=lambda pair: (
                    ((zs[pair[0]] ^ zs[pair[1]]) & pending).bit_count()
                    - (zs[pair[0]] & pending).bit_count()
                ),
            )
            columns.apply("cx", (control, target))
            network.append(gate("cx", control, target))
            qubits.remove(control)
    return network[::-1]

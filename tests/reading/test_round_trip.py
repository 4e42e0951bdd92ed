"""Read, compile, export and read again: every outcome applies the operator that Qiskit reads."""

import random

import numpy as np
import pytest
from qiskit import qasm2

import zxmgt
from tests.reading.operators import QASM2, qiskit_matrix, same_up_to_phase
from zxmgt.diagram.dense import kraus_operators
from zxmgt.formats.source import read_circuit

CLIFFORDS = [
    "h {0};",
    "sx {0};",
    "sdg {0};",
    "y {0};",
    "cx {0},{1};",
    "cy {0},{1};",
    "swap {0},{1};",
]
ROTATIONS = ["t {0};", "rx(0.37) {0};", "ry(-pi/19) {0};", "rzz(3*pi/4) {0},{1};"]


def branches(text, data):
    """The operator on the data qubits for each outcome, when the others start at 0."""
    circuit = read_circuit(text)
    stride = 1 << circuit.qubits - data
    for _, operator in kraus_operators(circuit):
        parts = (operator[end::stride, ::stride] for end in range(stride))
        yield from (part for part in parts if np.linalg.norm(part) > 1e-9)


def implements(text, matrix):
    found = list(branches(text, 3))
    total = sum(np.linalg.norm(part) ** 2 for part in found)
    scaled = (part * np.sqrt(8) / np.linalg.norm(part) for part in found)
    return np.isclose(total, 8) and all(same_up_to_phase(part, matrix) for part in scaled)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_random_circuits(seed, version):
    rng = random.Random(seed)
    statements = rng.sample(rng.choices(CLIFFORDS, k=10) + rng.choices(ROTATIONS, k=4), 14)
    # These registers' names clash with the export's own names and with keywords.
    qubits = ["r[0]", "m0[0]", "bit[0]"]
    text = QASM2 + "qreg r[1]; qreg m0[1]; qreg bit[1];\n"
    text += "\n".join(statement.format(*rng.sample(qubits, 2)) for statement in statements)
    theirs = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    export = zxmgt.compile_circuit(text).to_qasm(version=version)
    assert implements(export, qiskit_matrix(theirs))
    without_feedforward = "\n".join(line for line in export.splitlines() if "if" not in line[:2])
    assert not implements(without_feedforward, qiskit_matrix(theirs))

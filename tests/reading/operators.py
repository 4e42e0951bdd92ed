"""Comparing what was read with a matrix from elsewhere. Qubit 0 is the most significant."""

import numpy as np
from qiskit.quantum_info import Operator

from zxmgt.diagram.dense import unitary
from zxmgt.formats.source import read_circuit

QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def matrix_of(text, values=None):
    circuit = read_circuit(text)
    return unitary(circuit.elements, circuit.qubits, values)


def qiskit_matrix(circuit):
    return Operator(circuit).reverse_qargs().data


def same_up_to_phase(one, other, tolerance=1e-8):
    overlap = np.vdot(one, other)
    return abs(overlap) > 0 and np.allclose(one * overlap / abs(overlap), other, atol=tolerance)

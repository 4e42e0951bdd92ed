"""Outside references: Qiskit reads our exports, and Aer runs them."""

import re

import numpy as np
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.quantum_info import Pauli as QiskitPauli
from qiskit_aer import AerSimulator

KETS = {"0": [1, 0], "1": [0, 1], "+": [1, 1], "-": [1, -1], "r": [1, 1j], "l": [1, -1j]}
KETS["T"] = [1, np.exp(0.25j * np.pi)]


def qiskit_circuit(text):
    """Read with Qiskit's strict readers, which know only the standard include files."""
    return qasm3.loads(text) if re.match(r"(//.*\n)*OPENQASM 3", text) else qasm2.loads(text)


def pauli_matrix(letters):
    """The matrix of a signed Pauli string, whose leftmost letter is the most significant bit."""
    return QiskitPauli(letters).to_matrix()


def rotations_matrix(rotations, qubits, values=None):
    matrix = np.eye(2**qubits, dtype=complex)
    for rotation in rotations:
        half, axis = rotation.angle.value(values) / 2, pauli_matrix(rotation.axis.text(qubits))
        matrix = (np.cos(half) * np.eye(2**qubits) - 1j * np.sin(half) * axis) @ matrix
    return matrix


def random_input(pattern, seed=0):
    """A state with these letters, and a random entangled state on the qubits marked *."""
    rng = np.random.default_rng(seed)
    shape = [2 if letter == "*" else 1 for letter in pattern]
    state = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    for q, letter in enumerate(pattern):
        if letter != "*":
            state = state * np.reshape(KETS[letter], [1 + (k == q) for k in range(len(pattern))])
    return state.ravel() / np.linalg.norm(state)


def _prepared(circuit, start):
    """The circuit after `start` on its first qubits, qubit 0 being the most significant bit."""
    data = list(range(len(start).bit_length() - 1))[::-1]
    whole = QuantumCircuit(*circuit.qregs, *circuit.cregs)
    whole.initialize(start, data)
    whole.compose(circuit, inplace=True)
    return whole, data


def _run(circuit, shots):
    simulator = AerSimulator(method="statevector", max_parallel_threads=1)
    ready = transpile(circuit, simulator, optimization_level=0)
    return simulator.run(ready, shots=shots, seed_simulator=7).result()


def aer_output(text, start, *, values=None, shots=48):
    """The state of the data qubits after an export, averaged over random branches."""
    circuit = qiskit_circuit(text)
    circuit = circuit.assign_parameters({p: values[p.name] for p in circuit.parameters})
    whole, data = _prepared(circuit, start)
    whole.save_density_matrix(data)
    return np.asarray(_run(whole, shots).data()["density_matrix"])


def aer_fidelity(text, matrix, start, **options):
    wanted = matrix @ start
    return float(np.real(wanted.conj() @ aer_output(text, start, **options) @ wanted))


def aer_branches(circuit, start, bits, *, shots=3000):
    """For each value of the first `bits` bits, the data's final state times its frequency."""
    whole, data = _prepared(circuit, start)
    whole.save_density_matrix(data, conditional=True)
    result = _run(whole, shots)
    counts, branches = result.data()["counts"], {}
    for key, state in result.data()["density_matrix"].items():
        value = int(key, 16) % 2**bits
        branches[value] = branches.get(value, 0) + np.asarray(state) * counts[key] / shots
    return branches

"""What Qiskit, Cirq, pytket and pyzx write for their gates is read as the same operator."""

import math
import random
from fractions import Fraction

import cirq
import pytest
import pytket
import pytket.qasm
import pyzx
from qiskit import QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile
from qiskit.circuit import Gate, Parameter, library
from qiskit.circuit.random import random_circuit

from tests.reading.operators import QASM2, matrix_of, qiskit_matrix, same_up_to_phase
from zxmgt.diagram import Rotation
from zxmgt.formats.source import read_circuit

QISKIT_GATES = {
    name: gate
    for name, gate in library.get_standard_gate_name_mapping().items()
    if isinstance(gate, Gate) and gate.num_qubits
}


def angle_sets(count):
    """Generic angles, then multiples of pi/2, at which decompositions take their short cuts."""
    rng = random.Random(count)
    yield [rng.uniform(-7, 7) for _ in range(count)]
    for k in range(-4, 5) if count else ():
        yield [k * math.pi / 2] + [
            rng.choice([0.3, math.pi, -math.pi / 2]) for _ in range(count - 1)
        ]


def on_shuffled_qubits(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, random.Random(1).sample(range(gate.num_qubits), gate.num_qubits))
    return circuit


def test_the_comparison_notices_a_wrong_gate():
    circuit = on_shuffled_qubits(library.CRZGate(0.3))
    wrong = qasm2.dumps(circuit).replace("crz", "cp")
    assert not same_up_to_phase(matrix_of(wrong), qiskit_matrix(circuit))


@pytest.mark.parametrize("writer", [qasm2, qasm3])
@pytest.mark.parametrize("name", QISKIT_GATES)
def test_qiskit_standard_gates(name, writer):
    for angles in angle_sets(len(QISKIT_GATES[name].params)):
        circuit = on_shuffled_qubits(QISKIT_GATES[name].base_class(*angles))
        assert same_up_to_phase(matrix_of(writer.dumps(circuit)), qiskit_matrix(circuit)), angles


@pytest.mark.parametrize("name", sorted(set(QISKIT_GATES) - {"xx_minus_yy", "xx_plus_yy"}))
@pytest.mark.filterwarnings("ignore:.*global phase")
def test_built_in_gates_have_qiskits_phase(name):
    """A control turns the global phase into a relative one."""
    for angles in angle_sets(len(QISKIT_GATES[name].params)):
        gate = QISKIT_GATES[name].base_class(*angles)
        qubits = ",".join(f"q[{k}]" for k in range(gate.num_qubits + 1))
        text = f"qreg q[{gate.num_qubits + 1}]; ctrl @ {name}({str(angles)[1:-1]}) {qubits};"
        expected = cirq.block_diag(
            cirq.eye_tensor((2**gate.num_qubits,), dtype=complex), qiskit_matrix(gate)
        )
        assert same_up_to_phase(matrix_of(text), expected), angles


@pytest.mark.parametrize("writer", [qasm2, qasm3])
@pytest.mark.parametrize(
    "gate",
    [
        library.C3XGate(),
        library.C4XGate(),
        library.MCXGate(5),
        library.MCXGate(3, ctrl_state=2),
        library.MCPhaseGate(0.7, 3),
        library.CXGate(ctrl_state=0),
        library.HGate().control(2, annotated=False),
        library.RYGate(0.4).control(3, annotated=False),
        library.QFTGate(3),
        library.UnitaryGate(cirq.testing.random_unitary(4, random_state=1)),
    ],
    ids=lambda gate: gate.name,
)
def test_qiskit_composite_gates(gate, writer):
    circuit = on_shuffled_qubits(gate)
    assert same_up_to_phase(matrix_of(writer.dumps(circuit)), qiskit_matrix(circuit))


@pytest.mark.parametrize("seed", range(4))
def test_qiskit_random_and_transpiled_circuits(seed):
    circuit = random_circuit(4, 5, max_operands=4, seed=seed)
    routed = transpile(
        circuit,
        basis_gates=["rz", "sx", "ecr"],
        coupling_map=[[0, 1], [1, 2], [2, 3]],
        seed_transpiler=seed,
    )
    assert "$0" in qasm3.dumps(routed)
    for each in (circuit, routed):
        for writer in (qasm2, qasm3):
            assert same_up_to_phase(matrix_of(writer.dumps(each)), qiskit_matrix(each), 1e-7)


def test_qiskit_parameters_loops_aliases_and_delays():
    theta, phi = Parameter("θ"), Parameter("phi")
    whole = QuantumRegister(3, "w")
    circuit = QuantumCircuit(whole, QuantumRegister(name="part", bits=whole[1:]))
    circuit.rzx(2 * theta - phi / 3, 0, 2)
    circuit.cp(theta * phi, 1, 0)
    circuit.delay(100, 0)
    expected = circuit.assign_parameters({theta: 0.3, phi: 1.1})
    with circuit.for_loop(range(1, 6, 2)) as k:
        circuit.rx(k * 0.1, 1)
    expected.rx(0.9, 1)
    read = matrix_of(qasm3.dumps(circuit, allow_aliasing=True), {"θ": 0.3, "phi": 1.1})
    assert same_up_to_phase(read, qiskit_matrix(expected))


CIRQ_GATES = [
    *(
        gate**exponent
        for gate in (
            *(cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.CZ, cirq.CX, cirq.SWAP, cirq.ISWAP),
            *(cirq.XX, cirq.YY, cirq.ZZ, cirq.CCX, cirq.CCZ),
        )
        for exponent in (1, 0.5, -0.25, 0.37)
    ),
    *(cirq.I, cirq.CSWAP, cirq.rx(0.3), cirq.ry(-2), cirq.rz(5), cirq.ms(0.2)),
    cirq.PhasedXPowGate(phase_exponent=0.3, exponent=0.5),
    cirq.PhasedXZGate(x_exponent=0.2, z_exponent=0.3, axis_phase_exponent=0.4),
    cirq.FSimGate(0.3, 0.9),
    cirq.Y.controlled(),
    cirq.H.controlled(),
    cirq.X.controlled(3, control_values=[1, 0, 1]),
]


@pytest.mark.parametrize("gate", CIRQ_GATES, ids=str)
def test_cirq_gates(gate):
    circuit = cirq.Circuit(gate(*cirq.LineQubit.range(cirq.num_qubits(gate))[::-1]))
    for version in ("2.0", "3.0"):
        assert same_up_to_phase(
            matrix_of(circuit.to_qasm(version=version)), circuit.unitary(), 1e-7
        )


TKET_GATES = {
    (0, 1): "X Y Z H S Sdg T Tdg SX SXdg V Vdg noop",
    (0, 2): "CX CY CZ CH CS CSdg CSX CSXdg CV CVdg SWAP ECR ISWAPMax ZZMax",
    (0, 3): "CCX CSWAP BRIDGE",
    (0, 4): "CnX",
    (0, 5): "CnX",
    (1, 1): "Rx Ry Rz U1",
    (1, 2): "CRx CRy CRz CU1 XXPhase YYPhase ZZPhase ISWAP ESWAP",
    (1, 3): "XXPhase3",
    (2, 1): "U2 PhasedX",
    (2, 2): "FSim PhasedISWAP",
    (3, 1): "U3 TK1",
    (3, 2): "CU3 TK2",
}


@pytest.mark.parametrize("header", ["qelib1", "hqslib1"])
@pytest.mark.parametrize(
    ("name", "shape"), [(name, shape) for shape, row in TKET_GATES.items() for name in row.split()]
)
def test_pytket_gates(name, shape, header):
    header = "hqslib1" if name == "PhasedX" else header
    for half_turns in ([0.37, -0.81, 1.3], [1, 0.25, 0.5], [-0.5, 0, 1]):
        circuit = pytket.Circuit(shape[1])
        circuit.add_gate(
            getattr(pytket.OpType, name), half_turns[: shape[0]], range(shape[1])[::-1]
        )
        text = pytket.qasm.circuit_to_qasm_str(circuit, header=header)
        assert same_up_to_phase(matrix_of(text), circuit.get_unitary())
        if not shape[0]:
            break


def test_pytkets_division_by_pi_is_exact():
    text = QASM2 + "gate g(a) q { rz((a/pi)*pi) q; } qreg q[1]; g(0.37) q; g(0.25*pi) q;"
    assert [str(rotation.angle) for rotation in read_circuit(text).elements] == ["0.37", "pi/4"]


PYZX_GATES = [
    *(f"{name} q[1];" for name in ["x", "y", "z", "s", "t", "sdg", "tdg", "sx", "sxdg", "h"]),
    *(f"{name}(pi/3) q[1];" for name in ["rx", "ry", "rz", "p"]),
    *(f"{name} q[2],q[0];" for name in ["cx", "cy", "cz", "ch", "csx", "swap"]),
    *(f"{name}(pi/3) q[2],q[0];" for name in ["crx", "cry", "crz", "cp", "rxx", "rzz"]),
    *(f"{name} q[2],q[0],q[1];" for name in ["ccx", "ccz", "cswap"]),
    "u2(pi/3,pi/5) q[0];",
    "u3(pi/3,pi/5,pi/7) q[0];",
    "cu3(pi/3,pi/5,pi/7) q[0],q[1];",
    "cu(pi/3,pi/5,pi/7,pi/9) q[0],q[1];",
]


@pytest.mark.parametrize("statement", PYZX_GATES)
def test_pyzx_gates(statement):
    circuit = pyzx.Circuit.from_qasm(f"{QASM2}qreg q[3];\n{statement}")
    for version in (2, 3):
        assert same_up_to_phase(matrix_of(circuit.to_qasm(version)), circuit.to_matrix())


def test_pyzx_phases_come_back_exact():
    phases = [Fraction(1, 4), Fraction(1, 3), Fraction(-5, 7), Fraction(1, 2**40)]
    circuit = pyzx.Circuit(1)
    for phase in phases:
        circuit.add_gate("ZPhase", 0, phase=phase)
    rotations = read_circuit(circuit.to_qasm()).elements
    assert all(isinstance(rotation, Rotation) for rotation in rotations)
    assert [rotation.angle.pi_multiple for rotation in rotations] == phases


def test_pyzx_qc_files():
    random.seed(3)
    circuit = pyzx.generate.CNOT_HAD_PHASE_circuit(4, 40)
    circuit.add_gate("TOF", 2, 0, 1)
    circuit.add_gate("CCZ", 3, 0, 1)
    circuit.add_gate("CZ", 3, 0)
    circuit.add_gate("S", 1, adjoint=True)
    assert same_up_to_phase(matrix_of(circuit.to_qc()), circuit.to_matrix())

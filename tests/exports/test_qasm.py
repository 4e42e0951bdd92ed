import pytest
from pytket.qasm import circuit_from_qasm_str

import zxmgt
from tests.references import aer_fidelity, qiskit_circuit, random_input, rotations_matrix
from zxmgt.algebra import Angle, Pauli
from zxmgt.diagram import Diagram, Measure, Register, Rotation, State
from zxmgt.formats.source import read_circuit

GADGET = Rotation(Pauli.on(0, "Z"), Angle.pi(1, 8))


@pytest.mark.parametrize("gate", ["toffoli", "XY(0.3) YX(pi/8) ZZ(1)"])
def test_version_2_loads_in_pytket(gate):
    protocol = zxmgt.build(gate)
    assert circuit_from_qasm_str(protocol.to_qasm(2)).n_qubits >= protocol.circuit.wires


def test_clifford_feedforward_on_parities_needs_no_helper():
    assert "helper" not in zxmgt.build("ccz").to_qasm()
    assert "helper" in zxmgt.build("ZI(1) IZ(1) ZZ(1)").to_qasm()


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("qubits", "bits"),
    [
        ("r", "m0"),
        ("t", "s"),
        ("Data", "input"),
        ("θ", "é"),
        ("prep_t", "helper"),
        ("a;\nx", "a__x"),
        ("a0", "phi"),
    ],
)
def test_clashing_register_names_are_renamed(qubits, bits, version):
    source = Diagram(
        1,
        (GADGET, Measure(Pauli.on(0, "Z"), 0)),
        qubit_registers=(Register(qubits, 1),),
        bit_registers=(Register(bits, 1),),
    )
    text = zxmgt.compile_circuit(source).to_qasm(version)
    circuit = qiskit_circuit(text)
    assert (circuit.num_qubits, circuit.num_clbits) == (2, 2)
    if qubits == "r":
        assert (circuit.qregs[0].name, circuit.cregs[0].name) == ("r", "m0")
    if version == 2:
        assert circuit_from_qasm_str(text).n_qubits == 2


def test_symbols_may_share_the_names_of_gates_and_registers():
    protocol = zxmgt.build("ZI(t) IZ(q) ZZ(a0)")
    text = protocol.to_qasm()
    names = [parameter.name for parameter in qiskit_circuit(text).parameters]
    assert sorted(names) == ["a0", "q_", "t_"]
    matrix = rotations_matrix(protocol.source.elements, 2, {"t": 1, "q": 2, "a0": 0.5})
    values = {"t_": 1, "q_": 2, "a0": 0.5}
    assert aer_fidelity(text, matrix, random_input("**"), values=values) == pytest.approx(1)


def test_the_name_of_an_input_stays_inside_its_comment():
    state = State(1, (Pauli.on(0, "X"),), text="né\nx q[0];\u2028.qasm")
    protocol = zxmgt.build("t", input=state)
    assert read_circuit(protocol.to_qasm()) == read_circuit(zxmgt.build("t", input="+").to_qasm())
    assert protocol.to_stim().count("\n") == zxmgt.build("t", input="+").to_stim().count("\n")


@pytest.mark.parametrize("angle", ["pi/1099511627776", "pi/19", "0.37", "0.1 + pi/4", "0.0000001"])
@pytest.mark.parametrize("version", [2, 3])
def test_angles_survive_exactly(angle, version):
    text = zxmgt.compile_circuit(f"qreg q[1]; rz({angle}) q[0];").to_qasm(version)
    assert f"prep_rz({angle}) r[0];" in text
    assert qiskit_circuit(text).num_qubits == 2


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("text", ["", "OPENQASM 3;\n", "qreg q[2];"])
@pytest.mark.filterwarnings("ignore:the text is empty")
def test_an_empty_circuit_exports(text, version):
    assert qiskit_circuit(zxmgt.compile_circuit(text).to_qasm(version)).size() == 0

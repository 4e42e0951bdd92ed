import csv
import random

import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator

import zxmgt
from tests.references import aer_fidelity, qiskit_circuit, random_input
from tests.support import ROOT, SHARED, check_export, needs_shared, random_circuit
from zxmgt.diagram import Diagram
from zxmgt.diagram.dense import same_map

HEADER = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; creg c[3];\n'
PEERS = SHARED / "corpus" / "peers.csv"
ROWS = list(csv.DictReader(PEERS.read_text().splitlines())) if PEERS.exists() else []


def compiled(body, **options):
    return zxmgt.compile_circuit(HEADER + body, **options)


@pytest.mark.parametrize(
    ("body", "rotations"),
    [
        ("t q[0]; cx q[0],q[1]; t q[0];", 0),
        ("t q[0]; h q[0]; t q[0];", 2),
        ("t q[0]; swap q[0],q[1]; x q[1]; t q[1];", 0),
        ("t q[0]; h q[0]; t q[0]; tdg q[0]; h q[0]; t q[0];", 0),
        ("t q[0]; barrier q; t q[0];", 2),
        ("t q[0]; barrier q[0]; t q[0];", 2),
        ("t q[0]; barrier q[1]; t q[0];", 0),
        ("rz(0.1) q[0]; rz(0.2) q[0]; rz(-0.3) q[0];", 0),
        ("ccx q[0],q[1],q[2]; ccx q[0],q[1],q[2];", 0),
    ],
)
def test_fusion(body, rotations):
    protocol = compiled(body)
    assert protocol.report()["resource_rotations"] == rotations
    assert same_map(protocol.source, protocol.circuit)


@pytest.mark.parametrize("seed", range(40))
def test_random_circuits_are_right_on_every_branch(seed):
    rng = random.Random(seed)
    source = Diagram(3, random_circuit(rng, 3, 14))
    protocol = zxmgt.compile_circuit(source)
    assert same_map(source, protocol.circuit)
    protocol.proof.check()
    assert zxmgt.compile_circuit(source, proof=False).diagram == protocol.diagram


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("resources", ["single", "ccz", "block"])
@pytest.mark.parametrize("name", ["adder", "qft3"])
def test_the_examples_run_in_aer(name, resources, version):
    text = (ROOT / "examples" / f"{name}.qasm").read_text().replace("measure b -> total;", "")
    matrix = Operator(qiskit_circuit(text)).reverse_qargs().data
    protocol = zxmgt.compile_circuit(text, resources=resources, max_width=3)
    start = random_input("*" * protocol.source.qubits)
    assert aer_fidelity(protocol.to_qasm(version), matrix, start, shots=12) == pytest.approx(1)


def test_final_measurements_come_last_into_their_own_register():
    text = compiled(
        "h q[0]; measure q[0] -> c[2]; barrier q; t q[1]; measure q[1] -> c[0];"
    ).to_qasm(2)
    assert text.endswith("measure q[0] -> c[2];\nmeasure q[1] -> c[0];\n")
    assert qasm2.loads(text).count_ops()["barrier"] == 1


def test_every_odd_multiple_of_a_quarter_takes_a_t_state():
    report = compiled("rz(3*pi/4) q[0]; rx(5*pi/4) q[1];").report()
    assert report["resource_states_by_kind"] == {"t": 1, "tdg": 1}


@pytest.mark.parametrize("resources", ["ccz", "block"])
def test_a_toffoli_takes_one_ccz_state_and_three_cx(resources):
    protocol = compiled("ccx q[2],q[0],q[1];", resources=resources)
    report = protocol.report()
    assert report["resource_states_by_kind"] == {"ccz": 1}
    assert (report["two_qubit_gates"], report["resource_measurements"]) == (3, 3)
    assert same_map(protocol.source, protocol.circuit)


def test_ccz_and_cs_are_found_when_written_out_among_other_gates():
    toffoli = """h q[2]; cx q[1],q[2]; tdg q[2]; cx q[0],q[2]; t q[2]; h p[0]; cx q[1],q[2];
        tdg q[2]; t p[0]; cx q[0],q[2]; tdg q[1]; t q[2]; cx q[0],q[1]; h q[2]; tdg q[1];
        cx q[0],q[1]; t q[0]; s q[1];"""
    protocol = compiled(f"qreg p[1]; {toffoli} cu1(pi/2) q[2],p[0];", resources="ccz")
    assert protocol.report()["resource_states_by_kind"] == {"ccz": 1, "cs": 1, "t": 1}
    assert same_map(protocol.source, protocol.circuit)
    protocol.proof.check()


def test_pauli_feedforward_applies_to_ccz_states():
    protocol = compiled("ccx q[0],q[1],q[2];", resources="ccz", input="+*0")
    assert protocol.report()["feedforward"] == {"pauli": 2, "clifford": 1, "non_clifford": 0}
    assert same_map(protocol.source, protocol.circuit)
    assert (
        compiled("ccx q[0],q[1],q[2];", resources="ccz", input="1**").report()["resource_states"]
        == 0
    )


@pytest.mark.parametrize(("width", "states"), [(1, 6), (2, 4), (3, 2)])
def test_blocks_take_whole_layers_up_to_the_cap(width, states):
    body = "".join(f"t q[{k}]; h q[{k}]; t q[{k}];" for k in range(3))
    protocol = compiled(body, resources="block", max_width=width)
    assert protocol.report()["resource_states"] <= states
    assert protocol.circuit.ancillas == width
    assert same_map(protocol.source, protocol.circuit)


@pytest.mark.parametrize("seed", range(20))
def test_random_circuits_in_blocks(seed):
    source = Diagram(3, random_circuit(random.Random(seed), 3, 14))
    protocol = zxmgt.compile_circuit(source, resources="block", input=[None, "+r*"][seed % 2])
    assert same_map(protocol.source, protocol.circuit)
    protocol.proof.check()


@needs_shared
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["circuit"])
def test_corpus_costs(row, tmp_path):
    path = SHARED / "corpus" / "feynman" / f"{row['circuit']}.qasm"
    protocol = zxmgt.compile_circuit(path)
    report = protocol.report()
    assert report["resource_rotations"] <= int(row["fused_t"])
    spent = report["two_qubit_gates"] + report["feedforward_two_qubit_gates"]
    assert spent <= int(row["input_2q"]) + int(row["fused_t"])
    if int(row["qubits"]) <= 10:
        protocol.save(tmp_path / "out.qasm", qasm_version=2)
        counts = check_export().check(path, tmp_path / "out.qasm", trials=2)
        assert counts["resource_rotations"] == report["resource_rotations"]
        assert counts["two_qubit_gates"] == report["two_qubit_gates"]
        protocol.proof.check()


@pytest.mark.parametrize("resources", ["ccz", "block"])
def test_the_search_keeps_multi_qubit_states_whole(resources):
    body = "cx q[0],q[1]; cx q[1],q[2]; cx q[0],q[1]; cx q[1],q[2]; ccx q[0],q[1],q[2]; rx(1) q[0];"
    plain, searched = (compiled(body, resources=resources, effort=level) for level in (1, 2))
    assert searched.report()["resource_states_by_kind"] == {"ccz": 1, "rz": 1}
    assert searched.report()["two_qubit_gates"] < plain.report()["two_qubit_gates"]
    assert same_map(searched.source, searched.circuit)
    searched.proof.check()

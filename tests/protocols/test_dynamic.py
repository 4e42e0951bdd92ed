"""Circuits with mid-circuit measurement, reset and conditions."""

import random

import numpy as np
import pytest
from pytket.qasm import circuit_from_qasm_str

import zxmgt
from tests.references import aer_branches, qiskit_circuit, random_input
from tests.support import random_dynamic, random_state
from zxmgt.diagram import Diagram, Register
from zxmgt.diagram.dense import kraus_operators, same_map
from zxmgt.formats.source import read_circuit

HEADER = 'OPENQASM 3.0; include "stdgates.inc"; qubit[3] q; bit[2] c;\n'
PROGRAMS = [
    "h q[0]; t q[0]; h q[0]; c[0] = measure q[0]; if (c[0]) { t q[1]; } else { h q[1]; tdg q[1]; }",
    """h q[0]; rx(1) q[1]; c[0] = measure q[0]; c[1] = measure q[1]; reset q[0];
    if (c == 2) { h q[0]; cp(0.4) q[0], q[2]; } else { t q[2]; } h q[2]; t q[2];""",
    """t q[0]; c[0] = measure q[0]; t q[0]; h q[1]; c[1] = measure q[1];
    if (c[0]) { if (!c[1]) { ry(0.7) q[2]; c[0] = measure q[2]; t q[1]; } else { reset q[2]; } }
    if (c[0]) { rx(0.3) q[0]; }""",
]


def random_program(seed):
    rng = random.Random(seed)
    return Diagram(3, random_dynamic(rng, 3, 2, 11), bit_registers=(Register("c", 2),)), rng


def exact_branches(diagram, start):
    branches = {}
    for bits, operator in kraus_operators(diagram):
        state, value = operator @ start, bits[0] + 2 * bits[1]
        branches[value] = branches.get(value, 0) + np.outer(state, state.conj())
    return branches


def distance(left, right):
    return max(np.linalg.norm(left.get(k, 0) - right.get(k, 0)) for k in {*left, *right})


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("program", PROGRAMS)
def test_outcomes_and_final_states_match_the_source_in_aer(program, version):
    start = random_input("***")
    wanted = aer_branches(qiskit_circuit(HEADER + program), start, 2)
    export = zxmgt.compile_circuit(HEADER + program).to_qasm(version)
    assert distance(aer_branches(qiskit_circuit(export), start, 2), wanted) < 0.05
    broken = export.replace("{ h a0;", "{")
    assert distance(aer_branches(qiskit_circuit(broken), start, 2), wanted) > 0.05


@pytest.mark.parametrize("seed", range(60))
def test_random_programs_are_the_same_channel(seed):
    source, rng = random_program(seed)
    protocol = zxmgt.compile_circuit(source, input=random_state(rng, 3) if seed % 2 else None)
    assert same_map(protocol.source, protocol.circuit)
    protocol.proof.check()


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_random_exports_run_in_aer_and_load_in_pytket(seed, version):
    source, start = random_program(seed)[0], random_input("***")
    export = zxmgt.compile_circuit(source).to_qasm(version)
    got = aer_branches(qiskit_circuit(export), start, 2, shots=1500)
    assert distance(got, exact_branches(source, start)) < 0.07
    assert "^" not in export
    if version == 2:
        assert circuit_from_qasm_str(export).n_qubits >= 3


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("seed", range(25))
def test_read_compile_export_and_read_again(seed, version):
    source, start = random_program(100 + seed)[0], random_input("***")
    export = zxmgt.compile_circuit(source).to_qasm(version)
    again = read_circuit(export)
    spare = 2 ** (again.qubits - 3)
    branches = exact_branches(again, np.kron(start, np.eye(spare)[0]))
    data = {k: np.einsum("aibi->ab", v.reshape(8, spare, 8, spare)) for k, v in branches.items()}
    assert distance(data, exact_branches(source, start)) < 1e-9
    assert zxmgt.compile_circuit(export).source == again


@pytest.mark.parametrize(
    ("between", "rotations"),
    [
        ("h q[1]; c[0] = measure q[1]; x q[1];", 0),
        ("h q[0]; c[0] = measure q[0]; h q[0];", 2),
        ("c[0] = measure q[1]; if (c[0]) { cz q[0], q[2]; }", 0),
        ("c[0] = measure q[1]; if (c[0]) { x q[0]; }", 2),
        ("reset q[0]; h q[0];", 2),
    ],
)
def test_rotations_fuse_only_across_what_they_commute_with(between, rotations):
    protocol = zxmgt.compile_circuit(f"{HEADER} t q[0]; {between} t q[0];")
    assert protocol.report()["resource_rotations"] == rotations
    assert same_map(protocol.source, protocol.circuit)


@pytest.mark.parametrize("first", ["reset q[0];", "c[0] = measure q[0];"])
def test_resets_and_measurements_feed_the_feedforward_rules(first):
    protocol = zxmgt.compile_circuit(f"{HEADER} {first} t q[0]; h q[0]; t q[0];")
    assert protocol.report()["feedforward"] == {"pauli": 1, "clifford": 0, "non_clifford": 0}
    assert same_map(protocol.source, protocol.circuit)

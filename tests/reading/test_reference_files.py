"""Each reference input and corpus circuit gives its stated result."""

import csv
import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3

import zxmgt
from tests.reading.operators import matrix_of, qiskit_matrix, same_up_to_phase
from tests.support import SHARED, needs_shared
from zxmgt.algebra import Parity
from zxmgt.diagram import Branch, Gate, Rotation
from zxmgt.diagram.dense import kraus_operators, unitary
from zxmgt.errors import ZxmgtError, ZxmgtWarning
from zxmgt.formats.notation import parse_rotations
from zxmgt.formats.source import read_circuit

pytestmark = [needs_shared, pytest.mark.filterwarnings("ignore:.*kept as written")]

INVALID = {
    "bad_register_name": "line 3, column 12: expected ';'",
    "cycle_17_3": "line 26, column 26: .* same qubit twice",
    "vqe_uccsd_n4": "line 225, column 9: the register 'q' is not declared",
}
FILES = {
    path.stem: path
    for pattern in ("inputs/*.qasm", "corpus/*/*.qasm")
    for path in sorted(SHARED.glob(pattern))
}
VALID = [name for name in FILES if name not in INVALID]


def angles(name):
    return [str(e.angle) for e in read_circuit(FILES[name]).elements if isinstance(e, Rotation)]


def export(name):
    return zxmgt.compile_circuit(FILES[name]).to_qasm()


@pytest.mark.parametrize("name", INVALID)
def test_invalid_files_are_refused(name):
    with pytest.raises(ZxmgtError, match=INVALID[name]):
        zxmgt.compile_circuit(FILES[name])


@pytest.mark.parametrize("name", [name for name in VALID if FILES[name].stat().st_size < 100_000])
def test_valid_files_compile_and_their_exports_are_read_back(name):
    source = read_circuit(FILES[name])
    back = read_circuit(zxmgt.compile_circuit(source).to_qasm())
    sizes = [register.size for register in source.qubit_registers]
    assert [register.size for register in back.qubit_registers[: len(sizes)]] == sizes
    assert back.bits >= source.bits


def test_the_corpus_has_the_peers_gate_counts():
    with (SHARED / "corpus" / "peers.csv").open() as table:
        for row in csv.DictReader(table):
            elements = read_circuit(FILES[row["circuit"]]).elements
            count = sum(isinstance(e, Gate) and len(e.qubits) == 2 for e in elements)
            assert count == int(row["input_2q"]), row["circuit"]


def test_small_unitary_files_mean_what_qiskit_reads():
    compared = 0
    for path in (FILES[name] for name in VALID if FILES[name].stat().st_size < 10_000):
        source = read_circuit(path)
        if source.qubits > 6 or "OPENQASM 2" not in path.read_text() or "ccz" in path.stem:
            continue
        theirs = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        theirs.remove_final_measurements()
        if not {"measure", "reset", "if_else"} & set(theirs.count_ops()):
            gates = [e for e in source.elements if isinstance(e, Gate | Rotation)]
            assert same_up_to_phase(unitary(gates, source.qubits), qiskit_matrix(theirs)), path
            compared += 1
    assert compared > 10


@pytest.mark.parametrize(
    ("name", "rotations"),
    [
        ("parametrised_gate", "ZZ(pi/4)"),
        ("undefined_ccz", "ccz"),
        ("angle_expressions", "Z0(-pi) Z1(3pi/4) Z2(pi/8) Z3(pi/4)"),
        ("symbolic_angle", "Z(alpha/2)"),
    ],
)
def test_operators(name, rotations):
    gate, values = parse_rotations(rotations), {"alpha": 0.9}
    expected = unitary(gate.elements, gate.qubits, values)
    assert same_up_to_phase(matrix_of(FILES[name], values), expected)


def test_angles_are_exact():
    assert angles("angle_expressions") == ["3*pi/4", "pi/8", "pi/4"]
    assert angles("tiny_angle") == [f"pi/{2**40}", "pi/19"]
    with pytest.warns(ZxmgtWarning, match="0.7854 is 1.8e-06 away from pi/4"):
        assert angles("decimal_angle") == ["0.37", "pi/4", "0.7854"]


def test_exports_keep_their_angles():
    with warnings.catch_warnings(action="error"):
        back = read_circuit(export("tiny_angle")).elements
    assert {str(e.angle) for e in back if isinstance(e, Rotation)} == set(angles("tiny_angle"))
    back = read_circuit(export("symbolic_angle")).elements
    (angle,) = (e.angle for e in back if isinstance(e, Rotation))
    assert str(angle) in ("alpha/2", "-alpha/2")


def test_comments_and_layout():
    plain = read_circuit("qreg w[2]; h w[0]; t w[0]; cx w[0], w[1];")
    assert read_circuit(FILES["comments_and_layout"]) == plain


def test_tdg_injection():
    branches = list(kraus_operators(read_circuit(FILES["tdg_injection"])))
    on_zero = {bits: k[bits[0] :: 2, ::2] for bits, k in branches if k[:, ::2].any()}
    assert set(on_zero) == {(0,), (1,)}
    for operator in on_zero.values():
        assert same_up_to_phase(operator, np.diag([1, 1j**-0.5]) / np.sqrt(2))


def test_conditions():
    assert read_circuit(FILES["conditional_two_qubit"]).elements[-2:] == (
        Branch((Parity.of(0),), (Gate("cz", (0, 1)),)),
        Branch((~Parity.of(0),), (Gate("h", (1,)),)),
    )
    last = read_circuit(FILES["parity_condition"]).elements[-1]
    assert last == Branch((Parity.of(0, 1),), (Gate("s", (2,)),))
    assert "^" not in export("parity_condition")
    last = read_circuit(FILES["bit_equals_one"]).elements[-1]
    assert last == Branch((Parity.of(1),), (Gate("z", (1,)),))
    assert isinstance(qasm3.loads(export("bit_equals_one")), QuantumCircuit)

import itertools
import random

import numpy as np
import pytest
import stim
from qiskit.circuit.library import CCXGate, CCZGate, CSGate, PhaseGate, TdgGate, TGate
from qiskit.quantum_info import Operator

import zxmgt
from tests.references import aer_fidelity, random_input, rotations_matrix
from tests.support import (
    ANGLES,
    check_export,
    layer_on,
    needs_shared,
    random_commuting,
    random_gates,
    random_layer,
)
from zxmgt.algebra import HALF_PI, PI, Pauli
from zxmgt.diagram import Correction, Diagram, Resource, State
from zxmgt.diagram.dense import kraus_operators, same_map, subspace, unitary
from zxmgt.diagram.gates import frame_of
from zxmgt.formats.notation import parse_rotations

EXAMPLES = {
    1: ("t", {}),
    2: ("XX(pi/4)", {"resource": "t"}),
    3: ("XX(theta)", {"resource": "XX(theta)", "base": "0"}),
    4: ("ZI(a) IZ(b) ZZ(c)", {"resource": "XX(a) XI(b) IX(c)", "base": "r"}),
}
CATALOGUE = {
    "t": TGate(),
    "tdg": TdgGate(),
    "sqrt-t": PhaseGate(np.pi / 8),
    "cs": CSGate(),
    "ccz": CCZGate(),
    "toffoli": CCXGate(),
}


def proportional(a, b):
    return abs(np.vdot(a, b)) == pytest.approx(np.linalg.norm(a) * np.linalg.norm(b), abs=1e-9)


@pytest.mark.parametrize(
    ("number", "measurements", "logical_x", "logical_z", "feedforward"),
    [
        (1, "+ZZ", "+XX", "+IZ", "Z(pi/2)^m0"),
        (2, "+ZXX", "+IXI +IIX", "+XZI +XIZ", "XX(pi/2)^m0"),
        (3, "+XXXX +ZZII", "+IIXI +IIIX", "+ZIZI +ZIIZ", "XX(2*theta)^m0"),
        (4, "+XXZI +XIIZ", "+IYXI +YYIX", "+IIZI +IIIZ", "ZI(2*a)^m0 IZ(2*b)^m1 ZZ(2*c)^(m0+m1)"),
    ],
)
def test_the_papers_examples(number, measurements, logical_x, logical_z, feedforward):
    gate, options = EXAMPLES[number]
    protocol = zxmgt.build(gate, **options)
    report = protocol.report()
    assert report["measurements"] == report["stabilizers"] == measurements.split()
    assert (report["logical_x"], report["logical_z"]) == (logical_x.split(), logical_z.split())
    assert report["corrections"] == feedforward
    protocol.proof.check(tensors=True)
    protocol.lemma_proof.check(tensors=True)


def test_example_1_heralds_t_times_the_inverse_of_s():
    diagram = zxmgt.build("t").diagram
    bare = diagram.with_elements(e for e in diagram.elements if not isinstance(e, Correction))
    operator = dict(kraus_operators(bare))[(1,)]
    t, s = np.diag([1, np.exp(0.25j * np.pi)]), np.diag([1, 1j])
    assert proportional(operator, t @ s.conj())
    assert not proportional(operator, t @ s)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("name", CATALOGUE)
def test_the_catalogue_runs_in_aer(name, version):
    matrix = Operator(CATALOGUE[name]).reverse_qargs().data
    start = random_input("*" * CATALOGUE[name].num_qubits)
    assert aer_fidelity(zxmgt.build(name).to_qasm(version), matrix, start) == pytest.approx(1)


def test_aer_sees_a_dropped_correction():
    text = zxmgt.build("t").to_qasm().replace("if (m0==1) s q[0];", "")
    assert aer_fidelity(text, Operator(TGate()).data, random_input("+")) < 0.9


def test_symbols_export_as_inputs():
    gate, options = EXAMPLES[4]
    protocol, values = zxmgt.build(gate, **options), {"a": 0.3, "b": 1.1, "c": -0.7}
    matrix = rotations_matrix(parse_rotations(gate).elements, 2, values)
    text = protocol.to_qasm()
    assert "input float[64] a;" in text
    assert aer_fidelity(text, matrix, random_input("**"), values=values) == pytest.approx(1)
    with pytest.raises(zxmgt.ZxmgtError, match=r"QASM 2 has no symbolic angles.*a, b, c"):
        protocol.to_qasm(2)


def random_problem(seed):
    """A gate, and a scrambled resource of another width, whose nullity may be below its size."""
    rng = random.Random(seed)
    qubits = rng.randint(1, 3)
    rank = rng.randint(1, qubits)
    generators, width = random_commuting(rng, qubits, rank), rng.randint(rank, 4)
    layer = random_layer(rng, generators, rng.randint(1, 5), [*ANGLES, HALF_PI, PI])
    frame = frame_of(random_gates(rng, width, 30), width)
    axes = [frame.pull(Pauli.on(q, "Z")) for q in range(rank)]
    base = [frame.pull(Pauli.on(q, "X" if q < rank else "Z")) for q in range(width)]
    shuffled = rng.sample(layer, len(layer))
    gate, resource = layer_on(generators, layer), layer_on(axes, shuffled)
    return Diagram(qubits, gate), Diagram(width, resource), State(width, tuple(base))


@pytest.mark.parametrize("seed", range(60))
def test_any_gate_on_any_resource_is_right_on_every_branch(seed):
    gate, resource, base = random_problem(seed)
    wanted = rotations_matrix(gate.elements, gate.qubits)
    for protocol in zxmgt.build(gate), zxmgt.build(gate, resource=resource, base=base):
        branches = [operator for _, operator in kraus_operators(protocol.circuit)]
        assert all(proportional(operator, wanted) for operator in branches)
        assert sum(np.linalg.norm(each) ** 2 for each in branches) == pytest.approx(len(wanted))
        protocol.proof.check()
    (state,) = (each for each in protocol.circuit.elements if isinstance(each, Resource))
    made = unitary(state.body, protocol.circuit.wires)[: 2**base.qubits, :1]
    given = rotations_matrix(resource.elements, base.qubits) @ subspace(base, base.qubits)
    assert proportional(made, given)


@pytest.mark.parametrize("seed", range(20))
def test_the_reported_code_and_heralded_gate_are_the_protocols(seed):
    gate, resource, base = random_problem(seed)
    protocol = zxmgt.build(gate, resource=resource, base=base)
    report, code, diagram = protocol.report(), protocol.code, protocol.diagram
    checks, xs, zs = (
        [stim.PauliString(text) for text in report[key]]
        for key in ("stabilizers", "logical_x", "logical_z")
    )
    assert report["measurements"] == report["stabilizers"]
    assert all(a.commutes(b) for a in checks for b in checks + xs + zs)
    for (j, x), (k, z) in itertools.product(enumerate(xs), enumerate(zs)):
        assert x.commutes(z) == (j != k)
    bare = diagram.with_elements(e for e in diagram.elements if not isinstance(e, Correction))
    for bits, operator in kraus_operators(bare):
        heralded = Diagram(gate.qubits, code.heralded, outcomes=len(bits))
        assert proportional(operator, next(kraus_operators(heralded, bits=bits))[1])


@pytest.mark.parametrize("seed", range(8))
def test_random_protocols_run_in_aer(seed):
    gate, resource, base = random_problem(seed)
    text = zxmgt.build(gate, resource=resource, base=base).to_qasm(2 + seed % 2)
    matrix = rotations_matrix(gate.elements, gate.qubits)
    assert aer_fidelity(text, matrix, random_input("*" * gate.qubits)) == pytest.approx(1)


@needs_shared
@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "gate", ["XX(0.3) ZZ(pi/8) YY(-pi/4)", "ZZI(pi/4) IZZ(pi/4) ZIZ(pi/4)", "XYZ(3*pi/4) XII(pi/2)"]
)
def test_exports_pass_the_independent_checker_with_the_reported_counts(gate, version, tmp_path):
    protocol = zxmgt.build(gate)
    protocol.save(tmp_path / "out.qasm", qasm_version=version)
    counts, report = check_export().check(gate, tmp_path / "out.qasm"), protocol.report()
    del counts["measurements"], counts["non_pauli_ifs"]
    assert counts == {key: report[key] for key in counts}


def test_a_dependent_axis_keeps_its_sign():
    gate = parse_rotations("XX(0.1) ZZ(0.2) YY(0.3)")
    assert same_map(gate, zxmgt.build(gate, resource="ZI(0.1) IZ(0.2) ZZ(-0.3)").circuit)
    with pytest.raises(zxmgt.ZxmgtError, match="cannot be paired"):
        zxmgt.build(gate, resource="ZI(0.1) IZ(0.2) ZZ(0.3)")


def test_pairing_searches_among_equal_angles():
    rotations = "ZZZ(pi/4) IZZ(-pi/4) ZII(pi/4) ZIZ(-pi/4) IIZ(pi/4) ZZI(-pi/4) IZI(pi/4)"
    protocol = zxmgt.build("toffoli", resource=rotations)
    assert same_map(protocol.source, protocol.circuit)


@pytest.mark.parametrize(
    ("gate", "gate_level", "feedforward_level"),
    [("t", 3, 2), ("sqrt-t", 4, 3), ("ccz", 3, 2), ("Z(0.3)", None, None), ("ZZ(pi/2)", 2, 1)],
)
def test_hierarchy_levels(gate, gate_level, feedforward_level):
    report = zxmgt.build(gate).report()
    assert (report["gate_level"], report["feedforward_level"]) == (gate_level, feedforward_level)


def test_a_hundred_rotations_list_no_branches():
    rng = random.Random(1)
    axes = random_commuting(rng, 200, 100)
    protocol = zxmgt.build(" ".join(f"{axis.text(200)}(pi/4)" for axis in axes))
    assert protocol.report()["two_qubit_gates"] == sum(axis.weight for axis in axes)
    assert [each.hub.bits for each in protocol.code.heralded] == [[k] for k in range(100)]


@pytest.mark.parametrize(
    ("gate", "options", "message"),
    [
        ("XI(0.3) ZZ(0.3)", {}, "gate's axes XI and ZZ do not commute"),
        ("ZI(1) IZ(2)", {"resource": "X(1) Z(2)"}, "resource's axes X and Z do not commute"),
        ("ZI(1) IZ(2)", {"resource": "ZI(1) IZ(2)", "base": "XX,ZZ"}, "ZZ, the product.*ZI and IZ"),
        ("ZI(1) IZ(2)", {"resource": "ZI(1) IZ(2)", "base": "XX,-ZZ"}, "ZZ, the product"),
        ("t", {"base": "1"}, "the axis Z stabilizes the base"),
        ("t", {"base": "T"}, "must be one stabilizer state"),
        ("t", {"base": "*"}, "must be one stabilizer state"),
        ("XX(0.3)", {"resource": "t"}, r"gate's rotation XX\(0.3\) has no partner"),
        ("t", {"resource": "ZI(pi/4) IZ(1)"}, r"resource's rotation IZ\(1\) has no partner"),
        ("ZI(1) IZ(1) ZZ(1)", {"resource": "ZII(1) IZI(1) IIZ(1)"}, r"ZII\(1\).*cannot be paired"),
        ("t", {"effort": 4}, "effort is 1, 2 or 3"),
        ("t", {"method": "other"}, "method is zx or standard-form"),
    ],
)
def test_refusals_name_the_offending_operators(gate, options, message):
    with pytest.raises(zxmgt.ZxmgtError, match=message):
        zxmgt.build(gate, **options)


def test_sparse_axes_take_their_width_from_the_states():
    protocol = zxmgt.build("Z0(0.3)", resource="X0(0.3)", base="0+-", input="XX,ZZ")
    assert (protocol.circuit.qubits, protocol.circuit.ancillas) == (2, 3)
    assert protocol.report()["corrections"] == "XX^m0"
    assert same_map(protocol.source, protocol.circuit)

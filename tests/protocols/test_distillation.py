"""15-to-1, and coin tosses in place of outcomes: the two worked examples."""

import itertools
import re
import runpy

import numpy as np
import pytest
from qiskit_aer import AerSimulator

import zxmgt
from tests.references import qiskit_circuit
from tests.support import ROOT
from zxmgt.algebra import Span

FIFTEEN = runpy.run_path(str(ROOT / "examples" / "fifteen_to_one.py"))
COIN_TOSS = runpy.run_path(str(ROOT / "examples" / "coin_toss.py"))
PAPERS_SETS = [[2, 4, 3, 5, 9], [3, 2, 8, 15, 13]]


def distillation(**options):
    return zxmgt.compile_circuit(FIFTEEN["CIRCUIT"], **options)


def pauli_corrected_qubits(protocol):
    """Read from the export: the qubits whose teleportation is followed by no S gate."""
    text = protocol.to_qasm()
    return set(range(1, 16)) - {int(q) for q in re.findall(r"\) sdg q\[(\d+)\]", text)}


def test_five_of_fifteen_corrections_become_pauli():
    protocol = distillation(input="0")
    assert protocol.report()["feedforward"] == {"pauli": 5, "clifford": 10, "non_clifford": 0}
    protocol.proof.check()


@pytest.mark.parametrize("counted_from_one", PAPERS_SETS)
def test_both_of_the_papers_sets_work(counted_from_one):
    qubits = [k - 1 for k in counted_from_one]
    protocol = distillation(input="0", pauli_on=qubits)
    assert pauli_corrected_qubits(protocol) == set(qubits)
    protocol.proof.check()


def test_a_set_is_accepted_exactly_where_its_points_are_affinely_independent():
    sets = list(itertools.combinations(range(1, 16), 5))
    valid = {each for each in sets if len(Span(point | 16 for point in each)) == 5}
    assert (len(valid), len(sets)) == (1848, 3003)
    for qubits in sets[::97]:
        if qubits in valid:
            assert pauli_corrected_qubits(distillation(input="0", pauli_on=qubits)) == set(qubits)
        else:
            with pytest.raises(zxmgt.ZxmgtError, match="dependent"):
                distillation(input="0", pauli_on=qubits)


def test_a_dependent_set_is_refused_with_the_dependency():
    with pytest.raises(zxmgt.ZxmgtError, match=r"on q\[4\], q\[5\], q\[6\], q\[7\] are dependent"):
        distillation(input="0", pauli_on=[1, 4, 5, 6, 7])


@pytest.mark.parametrize(
    "options", [{}, {"input": "0"}, {"input": "0", "pauli_on": [2, 1, 7, 14, 12]}]
)
def test_exactly_35_triples_spoil_the_output_undetected(options):
    protocol = distillation(**options)
    assert [len(FIFTEEN["spoiling_faults"](protocol, size)) for size in (1, 2, 3)] == [0, 0, 35]


@pytest.mark.parametrize("state", [None, "0"])
@pytest.mark.parametrize(
    ("faulty", "accepted", "fidelity"), [((), True, 1), ((0, 1, 2), True, 0), ((0, 1, 3), False, 0)]
)
def test_aer_agrees_on_what_faults_do(state, faulty, accepted, fidelity):
    protocol = distillation(input=state)
    assert (faulty in FIFTEEN["spoiling_faults"](protocol, 3)) == (accepted and not fidelity)
    count = itertools.count()
    text = re.sub(
        r"prep_tdg r\[0\];",
        lambda found: found[0] + " z r[0];" * (next(count) in faulty),
        protocol.to_qasm(2),
    )
    circuit = qiskit_circuit(text).decompose("prep_tdg")
    circuit.save_density_matrix([0])
    result = AerSimulator(method="statevector").run(circuit, shots=1, seed_simulator=1).result()
    syndrome = int(next(iter(result.data()["counts"])), 16) % 2**15
    assert all((syndrome & check).bit_count() % 2 == 0 for check in FIFTEEN["CHECKS"]) == accepted
    wanted = np.array([1, (-1) ** syndrome.bit_count() * np.exp(0.25j * np.pi)]) / np.sqrt(2)
    output = np.asarray(result.data()["density_matrix"])
    assert np.real(wanted.conj() @ output @ wanted) == pytest.approx(fidelity, abs=1e-9)


@pytest.mark.parametrize(
    ("gate", "state"), [("t", "+"), ("ZI(0.3) IZ(pi/4)", "XX,ZZ"), ("ccz", "+r0"), ("cs", "XZ,ZX")]
)
def test_a_coin_toss_leaves_the_returned_pauli_error(gate, state):
    protocol = zxmgt.build(gate, input=state)
    assert protocol.replacements
    for outcome, _ in protocol.replacements:
        for bits, paulis in COIN_TOSS["mending_paulis"](protocol, outcome).items():
            assert protocol.frame_update(outcome, bits) in paulis


def test_a_coin_toss_fails_for_the_other_outcomes():
    protocol = zxmgt.build("ZI(0.3) IZ(pi/4)", input="XX,ZZ")
    assert not any(COIN_TOSS["mending_paulis"](protocol, 1).values())
    with pytest.raises(zxmgt.ZxmgtError, match="m1 has a Clifford correction"):
        protocol.frame_update(1)
    with pytest.raises(zxmgt.ZxmgtError, match="give all 2 as `outcomes`"):
        protocol.frame_update(0)
    with pytest.raises(zxmgt.ZxmgtError, match="non-Clifford correction on m1 anticommutes"):
        zxmgt.build("ZI(0.3) IZ(0.5)", input="XX,ZZ").frame_update(0, [0, 1])


def test_the_frame_update_in_a_circuit_is_the_stabilizer():
    protocol = distillation(input="0")
    assert all(protocol.frame_update(bit - 15) == op[0].axis for bit, op in protocol.replacements)

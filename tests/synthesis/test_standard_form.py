import random

import pytest
import stim

from tests.support import random_gates
from zxmgt.algebra import Pauli
from zxmgt.diagram import Gate
from zxmgt.diagram.gates import frame_of
from zxmgt.errors import ZxmgtError
from zxmgt.synthesis.standard_form import decoder, encoder

STIM_NAMES = {"sdg": "S_DAG", "sx": "SQRT_X", "sxdg": "SQRT_X_DAG"}
FIVE_QUBIT = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
STEANE = ["IIIXXXX", "IXXIIXX", "XIXIXIX", "IIIZZZZ", "IZZIIZZ", "ZIZIZIZ"]


def tableau(gates, qubits):
    lines = [f"{STIM_NAMES.get(g.name, g.name)} {' '.join(map(str, g.qubits))}" for g in gates]
    return stim.Tableau.from_circuit(stim.Circuit("\n".join([f"I {qubits - 1}", *lines])))


def assert_encodes(stabilizers, xs, zs):
    qubits, count = len(stabilizers) + len(xs), len(stabilizers)
    for logicals in ({}, {"logical_x": xs, "logical_z": zs}):
        encoding = tableau(encoder(stabilizers, qubits=qubits, **logicals).elements, qubits)
        decoding = tableau(decoder(stabilizers, qubits=qubits, **logicals).elements, qubits)
        assert encoding.inverse() == decoding
        for j, stabilizer in enumerate(stabilizers):
            assert encoding.z_output(j) == stim.PauliString(stabilizer)
    for j, (x, z) in enumerate(zip(xs, zs, strict=True)):
        assert encoding.x_output(count + j) == stim.PauliString(x)
        assert encoding.z_output(count + j) == stim.PauliString(z)


@pytest.mark.parametrize("code", [FIVE_QUBIT, STEANE])
def test_known_codes_with_signs(code):
    rng, qubits = random.Random(1), len(code[0])
    for _ in range(12):
        *stabilizers, x, z = (rng.choice("+-") + p for p in [*code, "X" * qubits, "Z" * qubits])
        assert_encodes(stabilizers, [x], [z])


@pytest.mark.parametrize("seed", range(60))
def test_random_codes(seed):
    rng = random.Random(seed)
    qubits = rng.randint(1, 9)
    count = rng.randint(0, qubits)
    frame = frame_of(random_gates(rng, qubits, rng.choice([2, 5, 20]) * qubits), qubits)
    xs, zs = ([frame.pull(Pauli.on(q, s)).text(qubits) for q in range(qubits)] for s in "XZ")
    assert_encodes(zs[:count], xs[count:], zs[count:])


def algorithm_2_as_printed(rows):
    """The paper's listing for a matrix in standard form with full X rank, less self-targets."""
    gates = []
    for j, row in enumerate(map(Pauli.parse, rows)):
        gates.append(Gate("h", (j,)))
        for q in row.qubits:
            gates += [Gate("cx", (j, q))] * (q != j and row.x >> q & 1)
            gates += [Gate("cz", (j, q))] * (q != j and row.z >> q & 1)
        gates += [Gate("s", (j,))] * (row.z >> j & 1)
    return tableau(gates, len(rows[0]))


@pytest.mark.parametrize(("rows", "printed"), [(["XY"], ["YY"]), (["XZ", "ZX"], ["YY", "ZX"])])
def test_the_listing_fails_where_the_mended_algorithm_works(rows, printed):
    wrong, right = algorithm_2_as_printed(rows), tableau(encoder(rows).elements, 2)
    assert [str(wrong.z_output(j))[1:] for j in range(len(rows))] == printed
    assert [str(right.z_output(j)) for j in range(len(rows))] == ["+" + row for row in rows]


def test_pauli_objects_and_idle_qubits():
    assert encoder([Pauli.parse("ZZI")]).qubits == 2
    assert encoder(["ZZI"]).qubits == encoder([Pauli.parse("ZZ")], qubits=3).qubits == 3


@pytest.mark.parametrize(
    ("stabilizers", "options", "message"),
    [
        (["XI", "ZI"], {}, r"\+XI and \+ZI do not"),
        (["XXI", "ZZI", "YYI"], {}, "number 2"),
        (["XQ"], {}, "not a Pauli"),
        (["ZZZ"], {"qubits": 2}, "does not fit"),
        (["ZZ"], {"logical_x": ["XX"]}, "both"),
        (["ZZI"], {"logical_x": ["XXI"], "logical_z": ["ZII"]}, "need 2 logical X"),
        (["ZZ"], {"logical_x": ["XI"], "logical_z": ["ZI"]}, r"must commute with \+ZZ"),
        (["ZZ"], {"logical_x": ["XX"], "logical_z": ["YY"]}, "must anticommute"),
    ],
)
def test_bad_codes_are_refused(stabilizers, options, message):
    with pytest.raises(ZxmgtError, match=message):
        encoder(stabilizers, **options)

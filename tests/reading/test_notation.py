"""Typed angles, Paulis, rotations and states."""

import math
import random
import warnings
from fractions import Fraction

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.circuit.random import random_circuit

from tests.reading.operators import qiskit_matrix, same_up_to_phase
from zxmgt.algebra import Angle, Pauli
from zxmgt.diagram.dense import subspace, unitary
from zxmgt.errors import ZxmgtError, ZxmgtWarning
from zxmgt.formats.notation import parse_angle, parse_pauli, parse_rotations, parse_state


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("3π/4", "3*pi/4"),
        (" - PI / 2^3", "-pi/8"),
        ("−2pi/3", "-2*pi/3"),
        ("-2**2*pi/16", "-pi/4"),
        ("2^3^2", "512"),
        ("1/4*pi", "pi/4"),
        ("pi/4 + 0.1", "0.1 + pi/4"),
        ("0.1 + 0.2", "0.3"),
        ("1e-7", "0.0000001"),
        ("pi/2^40", "pi/1099511627776"),
        ("(a + b)*(a - b)", "a*a - b*b"),
        ("tau/2", "tau/2"),
        ("(theta/pi)*pi", "theta"),
        ("2*arcsin(1/sqrt(2))", "pi/2"),
        ("0.7853981633974483", "pi/4"),
        ("0.785398163397448", "pi/4"),
        ("-1.5707963267949", "-pi/2"),
        ("0.3333333333333333*pi", "pi/3"),
        ("0.25000000000000006*pi", "pi/4"),
        ("2.8572618735686711e-12", "pi/1099511627776"),
        ("0.37", "0.37"),
        ("pi*(1/4 + 1/2^60)", "288230376151711745*pi/1152921504606846976"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_angles(text, printed):
    assert str(parse_angle(text)) == printed


def test_printed_multiples_of_pi_are_recognised():
    for denominator in [*range(1, 40), 1000, 2**20, 2**70]:
        for numerator in range(-9, 10):
            radians = numerator * math.pi / denominator
            for text in (repr(radians), f"{radians:.15g}"):
                assert parse_angle(text) == Angle.pi(numerator, denominator), text


@pytest.mark.filterwarnings("error")
def test_other_doubles_stay_as_written():
    rng = random.Random(0)
    for radians in (rng.uniform(-7, 7) * 10.0 ** -rng.choice([0, 0, 9]) for _ in range(3000)):
        assert parse_angle(repr(radians)) == Angle.radians(radians)


@pytest.mark.parametrize("text", ["0.7854", "0.785", "1.57", "-3.14159", "0.7853981634"])
def test_a_near_miss_is_kept_and_warned_of(text):
    with pytest.warns(ZxmgtWarning, match=r"\de-\d+ away from -?pi"):
        assert parse_angle(text).rational == Fraction(text)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["0.8", "1.18", "4.32", "-8.64", "0.001", "0.37*pi"])
def test_a_short_decimal_that_is_near_by_chance_is_not_warned_of(text):
    assert str(parse_angle(text)) == text


def test_every_angle_survives_printing():
    rng = random.Random(1)
    sizes = [1, 2, 3, 7, 25, 1000, 10**16, 2**64 + 1, 2**200, 5**90]
    monomials = [(), ("pi",), ("pi", "pi"), ("a",), ("e", "pi"), ("PI", "sin", "θ")]
    angles = [Angle.radians(math.pi / 4), Angle.radians(0.7854), Angle.radians(5e-324)] + [
        Angle(
            (monomial, Fraction(rng.choice([-1, 1]) * rng.choice(sizes), rng.choice(sizes)))
            for monomial in rng.sample(monomials, rng.randrange(4))
        )
        for _ in range(400)
    ]
    with warnings.catch_warnings(action="error"):
        for angle in angles:
            assert parse_angle(str(angle), exact=True) == angle


@pytest.mark.parametrize("text", ["-XIZ", " - x _ z ", "-X0*Z2", "-z2 x0", "−X_0 Z_2"])
def test_paulis(text):
    assert parse_pauli(text, 3) == Pauli.parse("-XIZ")


def test_rotations_keep_their_signs_order_and_width():
    gate = parse_rotations("z i (π/4), -XY(-0.3); Z0*Z4(theta) II(1)")
    assert [(str(r.axis), str(r.angle)) for r in gate.elements] == [
        ("Z0", "pi/4"),
        ("-X0*Y1", "-0.3"),
        ("Z0*Z4", "theta"),
    ]
    assert gate.qubits == 5
    assert parse_rotations("ZI(1)").qubits == 2
    assert parse_rotations("ZI(1)", qubits=4).qubits == 4


def test_catalogue_names():
    assert same_up_to_phase(unitary(parse_rotations("CCZ").elements, 3), np.diag([1] * 7 + [-1]))
    assert parse_rotations("sqrt_t") == parse_rotations("sqrt-t") == parse_rotations("Z(pi/8)")


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("", 1, "expected a Pauli"),
        ("ZQ(pi/4)", 2, "found 'Q'"),
        ("ZZ", 3, "an angle such as"),
        ("cczz", 1, "nor one of t, tdg"),
        ("Z(pi/4", 7, r"expected '\)'"),
        ("Z(0,5)", 4, "found ','"),
        ("Z(pi/0)", 6, "division by zero"),
        ("Z(1/a)", 5, "the symbol 'a'"),
        ("Z(sqrt(-1))", 3, "no finite real value"),
        ("Z(__import__('os'))", 14, "expected a number"),
        ("ZI(1) Z(1)", 7, "expected 2 letters"),
        ("Z0*X0(1)", 4, "named twice"),
        ("Z99999999999(1)", 2, "limit"),
        ("Z(9^9^9)", 5, "limit"),
    ],
)
def test_rotations_are_refused_at_the_character(text, column, cause):
    with pytest.raises(ZxmgtError, match=f"^column {column}: .*{cause}"):
        parse_rotations(text)


@pytest.mark.parametrize(
    ("text", "vector"),
    [
        ("1", [0, 0, 0, 1]),
        ("-", [1, -1, -1, 1]),
        ("+1", [0, 1, 0, 1]),
        ("|0 r>", [1, 1j, 0, 0]),
        ("l0", [1, 0, -1j, 0]),
        ("0T", [1, 1j**0.5, 0, 0]),
        ("XX,ZZ", [1, 0, 0, 1]),
        ("-xx -zz", [0, 1, -1, 0]),
        ("XX, ZZ, -YY, II", [1, 0, 0, 1]),
        ("-Z0,X1", [0, 0, 1, 1]),
    ],
)
def test_pure_states(text, vector):
    state = parse_state(text, 2)
    assert state.is_pure
    assert same_up_to_phase(subspace(state, 2)[:, 0], vector / np.linalg.norm(vector))


def test_partly_unknown_states():
    assert parse_state("*", 3).stabilizers == ()
    assert parse_state("*0", 2).stabilizers == parse_state("IZ", 2).stabilizers


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("000", "3 letters for 2 qubits"),
        ("", "0 letters"),
        ("0q", "column 2"),
        ("XI,ZI", r"\+XI and \+ZI anticommute"),
        ("XX,ZZ,YY", r"\+XX times \+ZZ is -YY"),
        ("-II", "the identity"),
        ("XXX", "expected 2 letters"),
        ("absent.qasm", "cannot read absent.qasm"),
        ("qreg q[3];", "prepares 3 qubits"),
        ("qreg q[2]; h q; reset q[0];", "gates alone"),
    ],
)
def test_states_are_refused(text, cause):
    with pytest.raises(ZxmgtError, match=cause):
        parse_state(text, 2)


@pytest.mark.parametrize("seed", range(5))
def test_a_circuit_prepares_a_state(seed, tmp_path):
    circuit = random_circuit(3, 4, max_operands=3, seed=seed)
    path = tmp_path / "state.qasm"
    path.write_text(qasm2.dumps(circuit))
    state = parse_state(str(path), 3)
    assert state.text == str(path)
    assert same_up_to_phase(subspace(state, 3)[:, 0], qiskit_matrix(circuit)[:, 0])

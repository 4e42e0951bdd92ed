"""Families of states, and answers for them that use nothing of the search."""

import functools
import itertools

import numpy as np

from tests.support import random_gates, random_pauli
from zxmgt.algebra import Pauli
from zxmgt.diagram import Diagram, Gate, Rotation
from zxmgt.diagram.dense import apply_rotation
from zxmgt.diagram.gates import frame_of
from zxmgt.formats.notation import parse_rotations
from zxmgt.formats.states import read_state

T = np.array([1, np.exp(0.25j * np.pi)]) / np.sqrt(2)
_HALF = np.arccos(3**-0.5) / 2
F = np.array([np.cos(_HALF), np.sin(_HALF) * np.exp(0.25j * np.pi)])
ZERO = np.array([1, 0])
MATRICES = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Z": np.diag([1, -1]),
    "Y": np.array([[0, -1j], [1j, 0]]),
}
BELL_THROUGH_U = "IX(1.1) IZ(0.7) IX(0.4)"
"""On the base XX,ZZ."""


def kron(*factors):
    return functools.reduce(np.kron, factors)


def unit(vector):
    return np.asarray(vector, complex) / np.linalg.norm(vector)


def gaussian(rng, *shape):
    draws = np.random.default_rng(rng.randrange(2**32))
    return draws.normal(size=shape) + 1j * draws.normal(size=shape)


def turned(rng, vector, count, radians):
    """The vector after rotations about random axes."""
    qubits, column = len(vector).bit_length() - 1, unit(vector)[:, None]
    for _ in range(count):
        column = apply_rotation(random_pauli(rng, qubits), radians, column)
    return column[:, 0]


def scrambled(rng, vector):
    """The vector after a random Clifford."""
    return turned(rng, vector, 4 * len(vector).bit_length(), np.pi / 2)


def generic(rng, qubits):
    return unit(gaussian(rng, 2**qubits))


def random_phases(rng, qubits, root=None):
    """A diagonal state whose phases are generic, or powers of a root of unity."""
    turns = [rng.randrange(root) / root if root else rng.random() for _ in range(2**qubits)]
    return unit(np.exp(2j * np.pi * np.array(turns)))


def hypergraph(qubits, edges):
    indices, signs = np.arange(2**qubits), np.ones(2**qubits)
    for edge in edges:
        mask = sum(1 << qubits - 1 - q for q in edge)
        signs[indices & mask == mask] *= -1
    return unit(signs)


def random_hypergraph(rng, qubits, size, density):
    edges = itertools.combinations(range(qubits), size)
    return hypergraph(qubits, [edge for edge in edges if rng.random() < density])


def choi(rng, pairs, controls=0):
    """Random unitaries, chosen by control qubits, on halves of Bell pairs."""
    return unit(np.linalg.qr(gaussian(rng, 2**controls, 2**pairs, 2**pairs)).Q.ravel())


def dicke(qubits, weight):
    return unit(np.bitwise_count(np.arange(2**qubits)) == weight)


def matrix(letters):
    sign = -1 if letters.startswith("-") else 1
    return sign * kron(*(MATRICES[letter] for letter in letters.lstrip("+-")))


def expectation(letters, vector):
    return np.vdot(vector, matrix(letters) @ vector).real


def brute_force(vector):
    """The verdict and the nullity, from dense matrices and a walk over all subspaces."""
    qubits = len(vector).bit_length() - 1
    # Two bits a qubit, X and Z, so that a product of Paulis is the exclusive or of indices.
    names = map("".join, itertools.product("IXZY", repeat=qubits))
    sizes = [abs(expectation(name, vector)) for name in names]
    x_bits = int("01" * qubits, 2)

    def anticommute(a, b):
        return ((a & b >> 1 ^ b & a >> 1) & x_bits).bit_count() & 1

    stabilizers = [index for index, size in enumerate(sizes) if size > 1 - 1e-10]
    nullity = qubits - len(stabilizers).bit_length() + 1
    zeros = {
        index
        for index, size in enumerate(sizes)
        if size < 1e-9 and not any(anticommute(index, other) for other in stabilizers)
    }

    def extends(allowed, missing, commuting):
        if not missing:
            return True
        allowed = set(allowed)
        while len(allowed) >= 2**missing - 1:
            new = allowed.pop()
            rest = {a for a in allowed if a ^ new in allowed and a < a ^ new}
            if extends(
                {a for a in rest if not (commuting and anticommute(a, new))},
                missing - 1,
                commuting,
            ):
                return True
        return False

    if not nullity:
        return "stabilizer", 0
    if extends(zeros, nullity, True):
        return "diagonal", nullity
    return "non_diagonal" if extends(zeros, nullity, False) else "not_useful", nullity


def scrambled_circuit(rng, qubits, rotations, depth=12):
    """Rotations of + states, written as a circuit on zeros, with all behind a random Clifford."""
    gates = random_gates(rng, qubits, depth * qubits)
    frame = frame_of(gates, qubits)
    plus = [Gate("h", (q,)) for q in range(qubits)]
    moved = [Rotation(frame.push(each.axis), each.angle) for each in rotations]
    return Diagram(qubits, (*plus, *gates, *moved))


def side_by_side(*texts):
    """The width and the rotations of several lists of rotations, each on qubits of its own."""
    rotations, qubits = [], 0
    for block in map(parse_rotations, texts):
        rotations += [Rotation(each.axis.shifted(qubits), each.angle) for each in block.elements]
        qubits += block.qubits
    return qubits, rotations


def random_layer(rng, qubits, count, angles):
    """Rotations about random products of Z."""
    return [
        Rotation(Pauli(0, rng.randrange(1, 2**qubits)), rng.choice(angles)) for _ in range(count)
    ]


def nest(axes, angle):
    """A rotation about every product of some products of Z, given as masks."""
    products = [0]
    for axis in axes:
        products += [axis ^ each for each in products]
    return [Rotation(Pauli(0, axis), angle) for axis in products[1:]]


def read(text, base=None):
    return read_state(text, base=base).state

"""Time `zxmgt.useful` on scrambled states, against Qiskit's list of all Pauli expectations.

python tests/benchmarks/useful_states.py [CORPUS]

The states are generated, so the corpus folder is not read.
"""

import sys
import time
from pathlib import Path
from random import Random

import numpy as np
from qiskit.quantum_info import SparsePauliOp

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import zxmgt
from tests.useful import states
from tests.useful.states import F, T, kron
from zxmgt.algebra import QUARTER_PI, Angle

PAIR = "ZI(pi/2) IZ(pi/2) ZZ(-pi/2) " + states.BELL_THROUGH_U
VECTORS = {
    "Generic": lambda rng: states.generic(rng, 10),
    "Generic and real": lambda rng: states.generic(rng, 10).real,
    "Generic phases": lambda rng: states.random_phases(rng, 10),
    "Ten T": lambda rng: kron(*[T] * 10),
    "Nine T and F": lambda rng: kron(*[T] * 9, F),
    "Random CCZ gates": lambda rng: states.random_hypergraph(rng, 10, 3, 0.5),
    "Random CCCZ gates": lambda rng: states.random_hypergraph(rng, 10, 4, 0.5),
    "Five Bell pairs through a unitary": lambda rng: states.choi(rng, 5),
    "Ten T, then 3 random T rotations": lambda rng: after_t(rng, 3),
    "Ten T, then 8 random T rotations": lambda rng: after_t(rng, 8),
}
CIRCUITS = {
    "100 CCZ": lambda rng: states.side_by_side(*["ccz"] * 100),
    "1,000 commuting rotations": lambda rng: (
        300,
        states.random_layer(rng, 300, 1000, [QUARTER_PI, Angle.pi(1, 8), Angle.radians(0.3)]),
    ),
    "100 rotations among 100 spider nests": lambda rng: (300, with_nests(rng)),
    "60 CCZ and 60 Bell pairs through U": lambda rng: states.side_by_side(*["ccz", PAIR] * 60),
}


def after_t(rng, count):
    return states.turned(rng, kron(*[T] * 10), count, np.pi / 4)


def with_nests(rng):
    layer = states.random_layer(rng, 300, 100, [QUARTER_PI])
    for _ in range(100):
        layer += states.nest([rng.getrandbits(300) for _ in range(4)], QUARTER_PI)
    return layer


def timed(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return result, time.process_time() - start


def row(name, state):
    result, seconds = timed(zxmgt.useful, state)
    checking = timed(result.check)[1]
    cells = f"| {name} | {result.verdict} | {result.nullity} | {seconds:.2f} | {checking:.2f} |"
    return cells, seconds


def main():
    vector = states.generic(Random(0), 10)
    peer = timed(SparsePauliOp.from_operator, np.outer(vector, vector.conj()), 0, 0)[1]
    print(f"Qiskit lists the expectations of a 10-qubit state in {peer:.2f} s of CPU.\n")
    print("| 10 qubits, scrambled | Verdict | Nullity | CPU s | Check, s | Ratio to Qiskit |")
    print("|---|---|--:|--:|--:|--:|")
    for name, make in VECTORS.items():
        rng = Random(name)
        cells, seconds = row(name, states.scrambled(rng, make(rng)))
        print(f"{cells} {seconds / peer:.1f} |", flush=True)
    print("\n| 300 qubits, scrambled | Verdict | Nullity | CPU s | Check, s |")
    print("|---|---|--:|--:|--:|")
    for name, make in CIRCUITS.items():
        rng = Random(name)
        print(row(name, states.scrambled_circuit(rng, *make(rng)))[0], flush=True)


if __name__ == "__main__":
    main()

"""Protocols and seeded diagrams that between them use every kind of element."""

import random
from fractions import Fraction
from functools import cache

from pyzx.graph.graph_s import GraphS

import zxmgt
from tests.support import ROOT, random_gates, random_parity, random_pauli
from zxmgt.algebra import PI, Angle, Parity, Pauli
from zxmgt.diagram import Branch, Coin, Controlled, Correction, Diagram, Measure, Rotation

GATES = {
    "t": ("t", {}),
    "cs": ("cs", {}),
    "ccz": ("ccz", {}),
    "toffoli": ("toffoli", {}),
    "mixed": ("XYZYX(0.3) -ZZIII(theta)", {}),
    "spare": ("XX(theta)", {"resource": "XX(theta)", "base": "0"}),
    "three": (
        "ZI(alpha) IZ(beta) ZZ(gamma)",
        {"resource": "XX(alpha) XI(beta) IX(gamma)", "base": "r"},
    ),
    "cluster": ("ZI(theta) IZ(beta)", {"input": "XZ,ZX"}),
    "on_t": ("Z(theta)", {"input": "T"}),
    "clifford_part": ("ZZ(pi/2) XX(pi/4)", {}),
    "searched": ("ZZI(pi/4) IZZ(pi/4) XXX(0.3)", {"effort": 2, "input": "+**"}),
    "standard": ("cs", {"method": "standard-form"}),
}
CIRCUITS = {"qft3": {}, "adder": {}, "fifteen_to_one": {"input": "0"}}

_ANGLES = [Angle.pi(1, 4), Angle.pi(-3, 8), PI, Angle.radians(0.3) - Angle.symbol("theta") * 2]


@cache
def protocol(name):
    if name in CIRCUITS:
        return zxmgt.compile_circuit(ROOT / "examples" / f"{name}.qasm", **CIRCUITS[name])
    gate, options = GATES[name]
    return zxmgt.build(gate, **options)


def _element(rng, qubits):
    axis, angle = random_pauli(rng, qubits), rng.choice(_ANGLES)
    if rng.random() < 0.3:
        axis = Pauli.on(rng.randrange(qubits), rng.choice("XYZ"))._replace(sign=rng.randrange(2))
    match rng.randrange(6):
        case 0:
            return Rotation(axis, angle, random_parity(rng, 2))
        case 1:
            return Correction(axis, angle, random_parity(rng, 2) ^ Parity.of(2))
        case 2 if not (other := random_pauli(rng, qubits)).anticommutes(axis):
            return Controlled(axis, other)
        case 3:
            gates = [gate for gate in random_gates(rng, qubits, 3) if gate.name != "swap"]
            tests = Parity.of(2), ~Parity.of(0, 1)
            return Branch(tests[: rng.randint(1, 2)], (Rotation(axis, angle),), tuple(gates))
    return random_gates(rng, qubits, 1)[0]


def random_diagram(seed, qubits=3, length=9):
    rng = random.Random(seed)
    single = Pauli.on(rng.randrange(qubits), rng.choice("XYZ"))
    start = Measure(random_pauli(rng, qubits), 0), Coin(1), Measure(single, 2)
    return Diagram(qubits, (*start, *(_element(rng, qubits) for _ in range(length))), outcomes=3)


def random_graph(seed, spiders, edges, *, placed):
    """A graph that is not like a circuit. Unless it is `placed`, it has no positions at all."""
    rng, graph = random.Random(seed), GraphS()
    for _ in range(spiders):
        place = (rng.randrange(4), 1 + rng.randrange(5)) if placed else (-1, -1)
        graph.add_vertex(rng.choice((1, 2)), *place, phase=Fraction(rng.randrange(16), 8))
    for pair in rng.sample([(u, v) for u in range(spiders) for v in range(u)], edges):
        graph.add_edge(pair, rng.choice((1, 2)))
    ends = [graph.add_vertex(0, *((k % 2, k // 2 * 7) if placed else (-1, -1))) for k in range(4)]
    for k, end in enumerate(ends):
        graph.add_edge((k, end))
    graph.set_inputs(tuple(ends[:2]))
    graph.set_outputs(tuple(ends[2:]))
    return graph

"""Random gates and resources, and the peers that the search and the router are compared with."""

import re
from itertools import groupby

from tests.support import random_gates
from zxmgt.algebra import Pauli
from zxmgt.algebra.pauli import product
from zxmgt.diagram.gates import frame_of

ANGLES = ["pi/4", "-pi/4", "pi/8", "0.3"]

EXAMPLE_3 = ("XX(0.3)", {"resource": "XX(0.3)", "base": "0"})
EXAMPLE_4 = ("ZI(0.3) IZ(0.5) ZZ(0.7)", {"resource": "XX(0.3) XI(0.5) IX(0.7)", "base": "r"})


def random_frame(rng, qubits, density):
    return frame_of(random_gates(rng, qubits, density * qubits), qubits)


def random_axes(rng, qubits, count, density=60):
    """Independent commuting Paulis, after `density` random gates a qubit."""
    frame = random_frame(rng, qubits, density)
    return [frame.pull(Pauli.on(q, "Z")).unsigned for q in range(count)]


def notation(axes, angles, qubits):
    pairs = zip(axes, angles, strict=False)
    return " ".join(f"{axis.letters(qubits)}({'-' * axis.sign}({a}))" for axis, a in pairs)


def t_gates(axes, qubits):
    return " ".join(f"{axis.letters(qubits)}(pi/4)" for axis in axes)


def random_build(rng, most=3):
    """A gate with dependent axes, and options with a scrambled resource that has stabilizers."""
    rank = rng.randint(1, most)
    qubits, size = rank + rng.randint(0, 1), rank + rng.randint(0, 2)
    extra = rng.sample(range(1, 2**rank), min(rank - 1, 2))
    combinations = list(dict.fromkeys([1 << k for k in range(rank)] + extra))
    angles = rng.choices(ANGLES, k=len(combinations))
    on_data = random_axes(rng, qubits, rank, 8)
    options = {"input": "".join(rng.choices("**+0rT", k=qubits))} if rng.random() < 0.5 else {}
    if rng.random() < 0.7:
        frame = random_frame(rng, size, rng.choice([1, 8]))
        axes, base = ([frame.pull(Pauli.on(q, s)) for q in range(size)] for s in "ZX")
        options["resource"] = notation([product(axes, c) for c in combinations], angles, size)
        options["base"] = ",".join(stabilizer.text(size) for stabilizer in base)
    return notation([product(on_data, c) for c in combinations], angles, qubits), options


def pytket_cost(axes, qubits):
    """GreedyPauliSimp on the plain V, with its final permutation left free."""
    from pytket import Circuit
    from pytket.passes import GreedyPauliSimp

    circuit = Circuit(len(axes) + qubits)
    for k, axis in enumerate(axes):
        circuit.H(k)
        for q in axis.qubits:
            getattr(circuit, "C" + axis.letter(q))(k, len(axes) + q)
        circuit.H(k)
    GreedyPauliSimp().apply(circuit)
    return circuit.n_2qb_gates()


def qiskit_cost(protocol, edges):
    """The two-qubit gates outside preparation after Qiskit's level 3, which restores no qubit.

    Preparation is left out, so Qiskit may put a resource state wherever its qubit has drifted.
    """
    from qiskit import qasm2, transpile
    from qiskit.transpiler import CouplingMap

    text = re.sub(r"(gate prep_[^{]*)\{[^}]*\}", r"\1{ }", protocol.to_qasm(2))
    circuit = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    sites = 1 + max(map(max, edges))
    layout = list(range(protocol.circuit.wires))
    if circuit.num_qubits > len(layout):
        # The qubit on which the export computes parities takes part in no two-qubit gate.
        edges, layout = [*edges, (layout[-1], sites)], [*layout, sites]
    routed = transpile(
        _with_merged_conditions(circuit),
        coupling_map=CouplingMap([*edges, *((b, a) for a, b in edges)]),
        basis_gates=["cx", "u", "if_else"],
        initial_layout=layout,
        optimization_level=3,
        seed_transpiler=1,
    )
    return _count_cx(routed)


def _with_merged_conditions(circuit):
    """Statements on one condition as one block, which Qiskit routes far better than each alone."""
    merged = circuit.copy_empty_like()
    for condition, run in groupby(circuit.data, lambda e: getattr(e.operation, "condition", None)):
        if condition is None:
            for each in run:
                merged.append(each)
            continue
        with merged.if_test(condition):
            for each in run:
                (block,) = each.operation.blocks
                outer = dict(zip(block.qubits, each.qubits, strict=True))
                outer |= zip(block.clbits, each.clbits, strict=True)
                for inner in block.data:
                    qubits, bits = ([outer[b] for b in of] for of in (inner.qubits, inner.clbits))
                    merged.append(inner.operation, qubits, bits)
    return merged


def _count_cx(circuit):
    blocks = (block for each in circuit.data for block in getattr(each.operation, "blocks", ()))
    return circuit.count_ops().get("cx", 0) + sum(map(_count_cx, blocks))


def line(*cells, heading=False):
    """Print a row of a benchmark's Markdown table."""
    text = " | ".join(f"{cell:,}" if isinstance(cell, int) else cell for cell in cells)
    print(f"| {text} |" + ("\n" + "|---" * len(cells) + "|") * heading, flush=True)

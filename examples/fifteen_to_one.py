"""15-to-1 distillation: which faulty resource states get past the compiled protocol?

A twirled faulty T state is a good one with a Z on it. This follows each such Z through the
protocol, to the syndrome bits that it flips and the error that it leaves on the output.
"""

from functools import reduce
from itertools import combinations
from operator import xor
from pathlib import Path

import zxmgt
from zxmgt.zx import Correction, Gate, Measure, Pauli, Release, Resource, conjugate

CIRCUIT = Path(__file__).with_suffix(".qasm")
CHECKS = [sum(1 << point - 1 for point in range(1, 16) if point & bit) for bit in (1, 2, 4, 8)]


def flipped_bits(circuit, position):
    """The mask of the syndrome bits that a Z on the resource state at `position` flips."""
    error, flipped = Pauli.on(circuit.elements[position].qubits[0], "Z"), 0
    for element in circuit.elements[position + 1 :]:
        if isinstance(element, Gate):
            error = conjugate(error, element)
        elif isinstance(element, Release):
            error = error.masked(~(1 << element.qubit))
        elif isinstance(element, Correction) and not element.is_pauli:
            assert not error.anticommutes(element.axis), "the error would stop being a Pauli"
        elif isinstance(element, Measure) and error.anticommutes(element.axis):
            assert element.bit < circuit.first_outcome, "the error would change a correction"
            flipped |= 1 << element.bit
    assert error.letter(0) == "I", "the error reaches the output only through its last correction"
    return flipped


def spoiling_faults(protocol, size):
    """The sets of `size` faulty states that pass every check and leave a Z on the output."""
    circuit = protocol.circuit
    states = [k for k, element in enumerate(circuit.elements) if isinstance(element, Resource)]
    effects = [flipped_bits(circuit, position) for position in states]
    found = []
    for faulty in combinations(range(len(states)), size):
        syndrome = reduce(xor, (effects[k] for k in faulty))
        accepted = not any((syndrome & check).bit_count() % 2 for check in CHECKS)
        if accepted and syndrome.bit_count() % 2:
            found.append(faulty)
    return found


def main():
    for title, options in [
        ("Unsimplified", {}),
        ("Simplified", {"input": "0"}),
        ("The paper's qubits 2, 4, 3, 5, 9", {"input": "0", "pauli_on": [1, 3, 2, 4, 8]}),
        ("The paper's qubits 3, 2, 8, 15, 13", {"input": "0", "pauli_on": [2, 1, 7, 14, 12]}),
    ]:
        protocol = zxmgt.compile_circuit(CIRCUIT, **options)
        pauli = protocol.report()["feedforward"]["pauli"]
        singles, pairs, triples = (len(spoiling_faults(protocol, size)) for size in (1, 2, 3))
        print(
            f"{title}: {pauli} of 15 corrections are Pauli; {singles} single faults, {pairs} pairs "
            f"and {triples} triples spoil the output undetected"
        )


if __name__ == "__main__":
    main()

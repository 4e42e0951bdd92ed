"""Two-qubit gates of V and of the feedforward for one gate, beside pytket.

Run from the top of the checkout: `python -m tests.benchmarks.gadget_cost CORPUS`. The gates are
drawn at random, so the corpus is not read. pytket's `GreedyPauliSimp` is given the plain V, and
may leave the qubits permuted. Every protocol is verified, outside the timing.
"""

import argparse
import random
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import zxmgt
from tests.synthesis.gadgets import EXAMPLE_3, EXAMPLE_4, line, pytket_cost, random_axes, t_gates

NAMED = {
    "One rotation of weight 7": ("XYZZYXZ(0.3)", {}),
    "Example 2": ("XX(pi/4)", {}),
    "Example 3": EXAMPLE_3,
    "Example 4": EXAMPLE_4,
    "CS": ("cs", {}),
    "CCZ": ("ccz", {}),
}
DENSITIES = {"dense": 60, "medium": 12, "sparse": 5}


def searched(gate, **options):
    """The report at effort 2, and the seconds that it took."""
    start = time.process_time()
    protocol = zxmgt.build(gate, effort=2, **options)
    seconds = time.process_time() - start
    if (verdict := zxmgt.verify(gate, protocol.to_qasm()).verdict) != "equal":
        sys.exit(f"{gate}: verify says {verdict}")
    return protocol.report(), seconds


def named_table():
    line("Gate", "Standard form", "Effort 1", "Effort 2", "Lower bound", heading=True)
    for name, (gate, options) in NAMED.items():
        plain, (found, _) = zxmgt.build(gate, **options).report(), searched(gate, **options)
        costs = plain["two_qubit_gates"], found["two_qubit_gates"], found["lower_bound"]
        line(name, plain["standard_form_two_qubit_gates"], *costs)


def random_set(rng, density):
    qubits = rng.randint(5, 12)
    axes = random_axes(rng, qubits, rng.randint(3, min(8, qubits)), density)
    gate = t_gates(axes, qubits)
    plain, (found, seconds) = zxmgt.build(gate).report(), searched(gate)
    counts = [plain["standard_form_two_qubit_gates"], plain["two_qubit_gates"]]
    counts += [pytket_cost(axes, qubits), found["two_qubit_gates"], found["lower_bound"]]
    return [*counts, *(each["feedforward_two_qubit_gates"] for each in (plain, found)), seconds]


def random_table(rng, sets):
    columns = ["Standard form", "Plain V", "pytket", "Effort 2", "Lower bound"]
    columns += ["Plain feedforward", "Feedforward at effort 2", "V over pytket", "Worse on"]
    line("3 to 8 axes on 5 to 12 qubits", *columns, "Slowest, s", heading=True)
    for name, density in DENSITIES.items():
        rows = [random_set(rng, density) for _ in range(sets)]
        *totals, _ = map(sum, zip(*rows, strict=True))
        worse, slowest = sum(row[3] > row[2] for row in rows), max(row[-1] for row in rows)
        line(
            f"{sets} {name} sets", *totals, f"{totals[3] / totals[2]:.2f}", worse, f"{slowest:.1f}"
        )


def large_table(rng):
    columns = "Plain V", "Effort 2", "Plain depth", "With depth as the objective", "Seconds"
    line("Dense gate", *columns, heading=True)
    for count, qubits in ((1, 32), (8, 12), (20, 40), (100, 200)):
        gate = t_gates(random_axes(rng, qubits, count), qubits)
        plain, (found, seconds) = zxmgt.build(gate).report(), searched(gate)
        shallow, _ = searched(gate, objective="depth")
        gates = plain["two_qubit_gates"], found["two_qubit_gates"]
        depths = plain["two_qubit_depth"], shallow["two_qubit_depth"]
        line(f"{count} on {qubits} qubits", *gates, *depths, f"{seconds:.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", nargs="?")
    parser.add_argument("--sets", type=int, default=12, help="random sets of each density")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rng = random.Random(arguments.seed)
    named_table()
    print()
    random_table(rng, arguments.sets)
    print()
    large_table(rng)


if __name__ == "__main__":
    main()

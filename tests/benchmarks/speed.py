"""Compile and build speed, text in to text out, beside peers that are given the same gates.

    python -m tests.benchmarks.speed CORPUS [--quizx PYTHON]

CORPUS holds peers.csv and feynman/. quizx pins an older pyzx, so PYTHON is the interpreter of an
environment of its own. Every run of zxmgt starts with empty caches, in a new process. Peak
memory is read as Linux reports it.
"""

import argparse
import csv
import json
import random
import re
import subprocess
import sys
import time
from pathlib import Path

import pyzx
import stim
import tzap

from tests.support import random_gates
from zxmgt.algebra import Pauli
from zxmgt.diagram.gates import frame_of

TOFFOLI = "h c;cx b,c;tdg c;cx a,c;t c;cx b,c;tdg c;cx a,c;t b;t c;h c;cx a,b;t a;tdg b;cx a,b"
QUIZX_LIMIT = 60

TIMED = """
import json, sys, time
{setup}
texts = json.load(sys.stdin)
times = []
for text in texts:
    start = time.process_time()
    {work}
    times.append(time.process_time() - start)
with open("/proc/self/status") as status:
    peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
print(json.dumps([sum(times), peak / 1024]))
"""
COMPILE = TIMED.format(setup="import zxmgt", work="zxmgt.compile_circuit(text).to_qasm()")
ON_ZEROS = TIMED.format(
    setup="import zxmgt", work="zxmgt.compile_circuit(text, input='0').to_qasm()"
)
BUILD = TIMED.format(setup="import zxmgt", work="zxmgt.build(text).to_qasm()")
QUIZX = TIMED.format(
    setup="import quizx",
    work="graph = quizx.qasm(text); quizx.full_simp(graph); quizx.extract_circuit(graph).to_qasm()",
)


def in_t_gates(text):
    """Each ccx as its 7 T and 6 CX, so that no tool gains from knowing Toffolis."""

    def expand(found):
        operands = dict(zip("abc", found.groups(), strict=True))
        gates = (gate.split() for gate in TOFFOLI.split(";"))
        return "\n".join(
            f"{name} {','.join(map(operands.get, on.split(',')))};" for name, on in gates
        )

    return re.sub(r"ccx ([^,]*),([^,]*),([^;]*);", expand, text)


def in_new_process(program, texts, *, python=sys.executable, repeats=3, limit=None):
    """The least seconds of some runs, and that run's peak megabytes."""
    options = {"input": json.dumps(texts), "capture_output": True, "text": True, "timeout": limit}
    runs = (subprocess.run([python, "-c", program], check=True, **options) for _ in range(repeats))
    return min(json.loads(run.stdout) for run in runs)


def seconds(function, argument, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function(argument)
        times.append(time.process_time() - start)
    return min(times)


def with_pyzx(text):
    graph = pyzx.teleport_reduce(pyzx.Circuit.from_qasm(text).to_graph())
    circuit = pyzx.Circuit.from_graph(graph).split_phase_gates().to_basic_gates()
    return pyzx.basic_optimization(circuit).to_qasm()


def with_stim(generators):
    stabilizers = [stim.PauliString(text) for text in generators]
    return str(stim.Tableau.from_stabilizers(stabilizers, allow_underconstrained=True).to_circuit())


def core_set(texts):
    ours, _ = in_new_process(COMPILE, list(texts.values()))
    theirs = sum(seconds(with_pyzx, text, 1) for text in texts.values())
    print(f"Core set: zxmgt {ours:.3f} s, pyzx {theirs:.1f} s: {theirs / ours:.0f} times faster\n")


def large_set(texts, quizx):
    print("| Circuit | zxmgt (s) | `--input 0` (s) | Peak (MB) | tzap O3 (s) | quizx (s) |")
    print("|---|--:|--:|--:|--:|--:|")
    totals = [0, 0, 0]
    for name, text in texts.items():
        (ours, peak), (zeros, _) = (in_new_process(each, [text]) for each in (COMPILE, ON_ZEROS))
        rust = seconds(lambda qasm: tzap.optimize_qasm(qasm, level="O3").qasm, text, 3)
        other = "not run"
        if quizx:
            try:
                took, _ = in_new_process(QUIZX, [text], python=quizx, repeats=1, limit=QUIZX_LIMIT)
                other = f"{took:.2f}"
            except subprocess.TimeoutExpired:
                other = f"over {QUIZX_LIMIT}"
        totals = [a + b for a, b in zip(totals, (ours, zeros, rust), strict=True)]
        print(f"| `{name}` | {ours:.3f} | {zeros:.3f} | {peak:.0f} | {rust:.3f} | {other} |")
    ours, zeros, rust = totals
    print(f"| Total | {ours:.2f} | {zeros:.2f} | | {rust:.2f} | |\n")
    print(f"zxmgt takes {ours / rust:.2f} times tzap's time; --input 0 {zeros / ours:.2f} times\n")


def one_gate():
    print("| Axes | Mean weight | zxmgt `build` (s) | stim (s) | Ratio |\n|---|--:|--:|--:|--:|")
    for title, depth in (("Dense", 20_000), ("Sparse", 1200)):
        frame = frame_of(random_gates(random.Random(0), 200, depth), 200)
        axes = [frame.pull(Pauli.on(q, "Z")).unsigned for q in range(100)]
        ours, _ = in_new_process(BUILD, [" ".join(f"{a.letters(200)}(pi/4)" for a in axes)])
        code = [Pauli.on(k, "Z").letters(100) + axis.letters(200) for k, axis in enumerate(axes)]
        theirs, weight = seconds(with_stim, code, 2), sum(axis.weight for axis in axes) / 100
        print(f"| {title} | {weight:.0f} | {ours:.3f} | {theirs:.3f} | {theirs / ours:.1f} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--quizx", metavar="PYTHON")
    parser.add_argument("--only", choices=["core", "large", "build"])
    arguments = parser.parse_args()
    core, large = {}, {}
    for row in csv.DictReader((arguments.corpus / "peers.csv").read_text().splitlines()):
        text = (arguments.corpus / "feynman" / f"{row['circuit']}.qasm").read_text()
        (core if row["pyzx_teleport_2q"] else large)[row["circuit"]] = in_t_gates(text)
    if arguments.only in (None, "core"):
        core_set(core)
    if arguments.only in (None, "large"):
        large_set(large, arguments.quizx)
    if arguments.only in (None, "build"):
        one_gate()


if __name__ == "__main__":
    main()

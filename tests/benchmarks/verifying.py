"""The time that `verify` takes against that of `compile`, and `explain` as protocols grow.

Run from the top of the checkout: `python -m tests.benchmarks.verifying CORPUS`. Both `compile` and
`verify` start from text. The fault is the export's middle correction, left out.
"""

import csv
import random
import sys
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import zxmgt
from tests.support import random_commuting


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def exported(text):
    return zxmgt.compile_circuit(text).to_qasm()


def without_a_correction(export):
    lines = export.splitlines()
    places = [k for k, line in enumerate(lines) if line.startswith("if (m")]
    del lines[places[len(places) // 2]]
    return "\n".join(lines)


def measure(path):
    text = path.read_text()
    export, compiling = timed(exported, text)
    result, verifying = timed(zxmgt.verify, text, export)
    verdict = result.verdict + ("" if result.method == "rewriting" else f" by {result.method}")
    return compiling, verifying, verdict, zxmgt.verify(text, without_a_correction(export)).verdict


def print_row(name, results):
    compiling, verifying, *verdicts = zip(*results, strict=True)
    tallies = [
        ", ".join(f"{n} {word}" if len(results) > 1 else word for word, n in Counter(each).items())
        for each in verdicts
    ]
    times = f"{sum(compiling):.2f} | {sum(verifying):.2f} | {sum(verifying) / sum(compiling):.1f}"
    print(f"| {name} | {times} | {' | '.join(tallies)} |", flush=True)


def verify_table(corpus):
    with open(corpus / "peers.csv") as table:
        rows = [(row["circuit"], bool(row["pyzx_teleport_2q"])) for row in csv.DictReader(table)]
    paths = {name: corpus / "feynman" / f"{name}.qasm" for name, _ in rows}
    print("| Circuit | compile, s | verify, s | Ratio | Verdict | With a fault |")
    print("|---|--:|--:|--:|---|---|")
    print_row("Core set", [measure(paths[name]) for name, is_core in rows if is_core])
    for name in (name for name, is_core in rows if not is_core):
        print_row(name, [measure(paths[name])])


def explain_table():
    print(
        "| Data + resource qubits | explain, s | Deterministic | With a fault, s | Deterministic |"
    )
    print("|---|--:|---|--:|---|")
    for qubits in (25, 50, 100, 200):
        axes = random_commuting(random.Random(0), qubits, qubits)
        export = zxmgt.build(" ".join(f"{axis.text(qubits)}(pi/4)" for axis in axes)).to_qasm()
        cells = []
        for text in (export, without_a_correction(export)):
            report, seconds = timed(lambda source: zxmgt.explain(source).report(), text)
            cells += [f"{seconds:.2f}", str(report["deterministic"]).lower()]
        print(f"| {qubits} + {qubits} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    zxmgt.verify("t", exported("qreg q[1]; t q[0];"))
    verify_table(Path(sys.argv[1]))
    print()
    explain_table()

"""How time and memory grow with a circuit's size, and how soon oversized input is refused.

Run from the top of the checkout: `python -m tests.benchmarks.scaling`. It needs no corpus, and
ignores the folder if one is given. Each measurement has a process of its own.
"""

import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

import zxmgt  # noqa: E402
from tests.reading import oversized  # noqa: E402
from zxmgt.formats.source import read_circuit  # noqa: E402

SIZES = [(100, 10**4), (100, 10**5), (100, 10**6), (1000, 10**4), (1000, 10**5), (1000, 10**6)]
REFUSAL_MEMORY = 1 << 30


def random_text(qubits, gates):
    """Two fifths CX on any pair, a fifth T, and the rest H and S."""
    rng = random.Random(0)
    yield f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{qubits}];\n'
    for name in rng.choices(["cx", "cx", "t", "h", "s"], k=gates):
        a, b = rng.sample(range(qubits), 2)
        yield f"cx q[{a}],q[{b}];\n" if name == "cx" else f"{name} q[{a}];\n"


def peak_megabytes():
    """This process's own peak: on Linux, `ru_maxrss` starts at its parent's."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure(task, path):
    """The body of a child process."""
    compile_circuit = zxmgt.compile_circuit
    before, start, refused = peak_megabytes(), time.process_time(), False
    if task == "refuse":
        resource.setrlimit(resource.RLIMIT_AS, (REFUSAL_MEMORY, REFUSAL_MEMORY))
        try:
            compile_circuit(path)
        except zxmgt.ZxmgtError:
            refused = True
    elif task == "read":
        read_circuit(path)
    else:
        compile_circuit(path).to_qasm()
    print(json.dumps([time.process_time() - start, peak_megabytes() - before, refused]))


def in_child(task, path):
    command = [sys.executable, __file__, "--child", task, str(path)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def growth(folder):
    print("| Qubits | Gates | Reading, s | Text to text, s | µs a gate | Added memory, MB |")
    print("|--:|--:|--:|--:|--:|--:|")
    path = folder / "random.qasm"
    for qubits, gates in SIZES:
        with path.open("w") as file:
            file.writelines(random_text(qubits, gates))
        reading, (seconds, memory, _) = in_child("read", path)[0], in_child("compile", path)
        print(
            f"| {qubits:,} | {gates:,} | {reading:.2f} | {seconds:.2f} "
            f"| {seconds / gates * 1e6:.1f} | {memory:.0f} |",
            flush=True,
        )


def refusals(folder):
    print("| Input past a limit, under a 1 GB cap | Refused | Seconds | Added memory, MB |")
    print("|---|---|--:|--:|")
    for name in oversized.NAMES:
        seconds, memory, refused = in_child("refuse", oversized.write(name, folder))
        verdict = "yes" if refused else "NO"
        print(f"| {name.capitalize()} | {verdict} | {seconds:.2f} | {memory:.0f} |", flush=True)


def main():
    if sys.argv[1:2] == ["--child"]:
        measure(sys.argv[2], Path(sys.argv[3]))
        return
    with tempfile.TemporaryDirectory() as folder:
        growth(Path(folder))
        print()
        refusals(Path(folder))


if __name__ == "__main__":
    main()

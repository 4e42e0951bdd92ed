"""What many tests share: the optional reference folder, and seeded random diagrams."""

import importlib.util
from functools import cache
from pathlib import Path

import pytest

from zxmgt.algebra import Angle, Parity, Pauli
from zxmgt.diagram import Gate, Rotation
from zxmgt.diagram.gates import GATE_QUBITS, frame_of

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(
    not (SHARED / "corpus").is_dir(), reason="the reference folder ../shared is absent"
)

ANGLES = [Angle.pi(1, 4), Angle.pi(-1, 4), Angle.pi(3, 4), Angle.pi(1, 8), Angle.radians(0.3)]


@cache
def check_export():
    """The independent checker in the reference folder, as a module."""
    spec = importlib.util.spec_from_file_location("checker", SHARED / "tools" / "check_export.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def random_pauli(rng, qubits):
    """A signed Pauli other than the identity."""
    x, z = divmod(rng.randrange(1, 4**qubits), 2**qubits)
    return Pauli(x, z, rng.randrange(2))


def random_parity(rng, bits):
    return Parity.packed(rng.randrange(2**bits), constant=rng.randrange(2))


def random_gates(rng, qubits, count):
    names = [name for name, size in GATE_QUBITS.items() if size <= qubits]
    return [
        Gate(name, tuple(rng.sample(range(qubits), GATE_QUBITS[name])))
        for name in rng.choices(names, k=count)
    ]


def random_commuting(rng, qubits, count):
    """Independent, commuting, signed Paulis."""
    frame = frame_of(random_gates(rng, qubits, 12 * qubits), qubits)
    return [frame.pull(Pauli.on(q, "Z")) for q in range(count)]


def random_circuit(rng, qubits, length, angles=ANGLES):
    """Clifford gates mixed with one-qubit rotations."""
    return tuple(
        Rotation(Pauli.on(rng.randrange(qubits), rng.choice("ZZZXY")), rng.choice(angles))
        if rng.random() < 0.45
        else random_gates(rng, qubits, 1)[0]
        for _ in range(length)
    )

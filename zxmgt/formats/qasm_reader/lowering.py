"""Steps as Clifford gates and one-qubit rotations, on the steps' own qubits, up to global phase."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from zxmgt.algebra import PI, Angle
from zxmgt.formats.qasm_reader.steps import Step

Piece = tuple[str, tuple[int, ...], Angle | None]
"""A Clifford gate or a barrier by name, or a rotation by its letter and with its angle."""

_CLIFFORDS = {
    "X": ((), ("sx",), ("x",), ("sxdg",)),
    "Y": ((), ("z", "h"), ("y",), ("h", "z")),
    "Z": ((), ("s",), ("z",), ("sdg",)),
}
_TO_Z_AND_BACK = {"X": ("h", "h"), "Y": ("sx", "sxdg")}
_GRAY_CODE_CONTROLS = 8
"""Up to here, a rotation on every parity of the controls is the cheaper construction."""


def lowered(step: Step) -> list[Piece]:
    kind, qubits, letter, angle, _ = step
    if kind == "zz":
        return _zz(angle, *qubits)
    if kind not in ("phase", "turn"):
        return [(kind, qubits, None)]
    if len(qubits) <= 1:
        return _rotation(letter, angle, qubits[0]) if qubits else []
    if kind == "phase":
        angle = angle.reduced()
        if not angle:
            return []
        if len(qubits) == 2 and angle == PI:
            return [("c" + letter.lower(), qubits, None)]
    elif angle.quarter_turns == 0 or (angle.quarter_turns == 2 and len(qubits) == 2):
        on_controls = Step("phase", qubits[:-1], "Z", -angle / 2)
        return lowered(on_controls) + lowered(step._replace(kind="phase"))
    core = _controlled_phase(angle, qubits) if kind == "phase" else _controlled_turn(angle, qubits)
    if letter == "Z":
        return core
    before, after = _TO_Z_AND_BACK[letter]
    return [(before, qubits[-1:], None), *core, (after, qubits[-1:], None)]


@cache
def most_pieces(qubits: int) -> int:
    """A bound on the length of any lowered step on this many qubits."""
    if qubits <= 3:
        return (1, 2, 7, 15)[qubits]
    controls = qubits - 1
    return most_pieces(controls) + (
        2 << controls if controls <= _GRAY_CODE_CONTROLS else 120 * qubits
    )


def _rotation(letter: str, angle: Angle, qubit: int) -> list[Piece]:
    if angle.quarter_turns is None:
        return [(letter, (qubit,), angle.reduced())]
    return [(name, (qubit,), None) for name in _CLIFFORDS[letter][angle.quarter_turns]]


def _cx(control: int, target: int) -> Piece:
    return ("cx", (control, target), None)


def _zz(angle: Angle, a: int, b: int) -> list[Piece]:
    if angle.quarter_turns is None:
        return [_cx(a, b), *_rotation("Z", angle, b), _cx(a, b)]
    entangler: list[Piece] = [("cz", (a, b), None)] * (angle.quarter_turns % 2)
    return [*_rotation("Z", angle, a), *_rotation("Z", angle, b), *entangler]


def _controlled_phase(angle: Angle, qubits: Sequence[int]) -> list[Piece]:
    """`exp(i angle)` where every qubit is 1. At pi on three qubits this is the usual 7-T CCZ."""
    pieces: list[Piece] = []
    while len(qubits) > 3:
        pieces += _controlled_turn(angle, qubits)
        angle, qubits = angle / 2, qubits[:-1]
    if len(qubits) == 2:
        return [*_rotation("Z", angle / 2, qubits[0]), *_controlled_turn(angle, qubits)]
    a, b, c = qubits
    plus, minus = ({q: _rotation("Z", angle / k, q) for q in qubits} for k in (4, -4))
    pieces += [_cx(b, c), *minus[c], _cx(a, c), *plus[c], _cx(b, c), *minus[c], _cx(a, c)]
    return [*pieces, *plus[b], *plus[c], _cx(a, b), *plus[a], *minus[b], _cx(a, b)]


def _controlled_turn(angle: Angle, qubits: Sequence[int]) -> list[Piece]:
    """`Z(angle)` on the last qubit, where all the others are 1."""
    *controls, target = qubits
    if len(controls) <= _GRAY_CODE_CONTROLS:
        count = 1 << len(controls)
        signed = [_rotation("Z", angle / k, target) for k in (count, -count)]
        pieces: list[Piece] = []
        for k in range(1, count + 1):
            changed = min((k & -k).bit_length(), len(controls)) - 1
            pieces += [*signed[~k & 1], _cx(controls[changed], target)]
        return pieces
    # Each half of the controls flips the target, and borrows the other half to do so.
    first, second = controls[: len(controls) // 2], controls[len(controls) // 2 :]
    half = [*_rotation("Z", angle / 4, target), *_borrowing_flip(first, target, second)]
    return [*half, *_rotation("Z", angle / -4, target), *_borrowing_flip(second, target, first)] * 2


def _borrowing_flip(controls: list[int], target: int, borrowed: list[int]) -> list[Piece]:
    """X under many controls, by Lemma 7.2 of Barenco et al., Phys. Rev. A 52, 3457 (1995)."""
    chain = [controls[0], *borrowed[: len(controls) - 2], target]
    rungs = [
        lowered(Step("phase", (control, chain[k], chain[k + 1]), "X", PI))
        for k, control in enumerate(controls[1:])
    ]
    ladder = rungs[:0:-1] + rungs + rungs[-2:0:-1] + rungs[:-1]
    return [piece for rung in ladder for piece in rung]

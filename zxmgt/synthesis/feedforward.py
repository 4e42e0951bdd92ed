"""Conditional gates for a run of commuting corrections."""

from collections.abc import Sequence

from zxmgt.algebra import PI, Parity, Pauli, Span, ones
from zxmgt.algebra.gf2 import transpose
from zxmgt.diagram import Branch, Correction, Element, Rotation
from zxmgt.synthesis.network import commuting_gates, two_qubit_count


def _by_parity(corrections: Sequence[Correction]) -> list[Branch]:
    """One branch for each parity. The QASM writer computes a parity of many bits on a helper."""
    groups: dict[Parity, list[Rotation]] = {}
    for correction in corrections:
        groups.setdefault(correction.parity, []).append(Rotation(correction.axis, correction.angle))
    return [Branch((parity,), tuple(commuting_gates(group))) for parity, group in groups.items()]


def _by_outcome(corrections: Sequence[Correction]) -> list[Element] | None:
    """One branch for each bit, which needs no helper.

    Let F_k be the feedforward where outcome k alone is 1, and R_k a Pauli that anticommutes with
    just the axes whose parity holds k. Then the feedforward is F_k and R_k for each outcome that
    is 1, in turn, and then each of those R_k again.
    """
    if any(correction.parity.constant for correction in corrections):
        return None
    width = max(correction.axis.support.bit_length() for correction in corrections)
    span = Span(transpose([each.axis.vector(width) for each in corrections], 2 * width))
    members: dict[int, int] = {}
    for j, correction in enumerate(corrections):
        for bit in correction.parity.bits:
            members[bit] = members.get(bit, 0) | 1 << j
    elements: list[Element] = []
    flips: list[Element] = []
    for bit, mask in sorted(members.items()):
        rotations = [Rotation(corrections[j].axis, corrections[j].angle) for j in ones(mask)]
        elements.append(Branch((Parity.of(bit),), tuple(commuting_gates(rotations))))
        if any(mask & later for other, later in members.items() if other > bit):
            solution = span.express(mask)
            if solution is None:
                return None
            flip = Pauli(solution >> width, solution & (1 << width) - 1)
            flips.append(Correction(flip, PI, Parity.of(bit)))
            elements.append(flips[-1])
    return elements + flips


def _cost(elements: Sequence[Element]) -> int:
    return sum(two_qubit_count(each.body) for each in elements if isinstance(each, Branch))


def feedforward_gates(corrections: Sequence[Correction]) -> list[Element]:
    """Branches of gates and one-qubit rotations, and Pauli corrections, with the same effect."""
    cliffords = [each for each in corrections if each.angle.quarter_turns is not None]
    others = [each for each in corrections if each.angle.quarter_turns is None]
    plain: list[Element] = [*_by_parity(cliffords)]
    if any(correction.parity.mask > 1 for correction in cliffords):
        factored = _by_outcome(cliffords)
        if factored is not None and _cost(factored) <= _cost(plain):
            plain = factored
    elements = [*plain, *_by_parity(others)]
    return [each for each in elements if not isinstance(each, Branch) or each.body]

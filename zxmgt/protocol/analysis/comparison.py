"""Deciding whether two circuits are the same channel: by rewriting first, then by matrices."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterator
from typing import Literal, NamedTuple

from zxmgt.protocol.analysis.conditions import ALWAYS, NEVER
from zxmgt.protocol.analysis.precision import Precision, Rounding
from zxmgt.protocol.analysis.propagation import find_witness
from zxmgt.protocol.analysis.remainder import Remainder, remainder
from zxmgt.protocol.analysis.witness import Side, Witness

_MOST_CASE_ELEMENTS = 400_000
"""Cases are taken one by one while their number times the circuits' length stays below this."""


class Finding(NamedTuple):
    """The result of a comparison.

    Attributes:
        tolerance: For equal circuits, how far apart they may be; 0 for an exact proof.
        gadgets_left: For undecided ones, the size of what rewriting left.
    """

    verdict: Literal["equal", "different", "unknown"]
    method: Literal["rewriting", "matrices"] | None
    witness: Witness | None = None
    tolerance: float = 0.0
    gadgets_left: int = 0


def compare(a: Side, b: Side, tolerance: float | None = None) -> Finding:
    """Compare two circuits with the same data qubits and the same input."""
    a, b = sorted((a, b), key=lambda side: (-side.diagram.ancillas, -side.diagram.bits))
    left = remainder(a, b)
    if left.is_identity:
        return Finding("equal", "rewriting")
    precision = Precision.of(a.elements + b.elements, tolerance)
    for allowed in sorted({0.0, precision.tolerance}):
        error = next(_other_proofs(a, b, left, allowed), None)
        if error is not None:
            return Finding("equal", "rewriting", tolerance=error)
    rounding = Rounding(precision.tolerance) if precision.tolerance else None
    if not left.plain_reference:
        left = remainder(b, a, rounding=rounding)
    elif rounding:
        left = remainder(a, b, rounding=rounding)
    if witness := find_witness(left, precision):
        return Finding("different", "rewriting", witness)

    from zxmgt.protocol.analysis.channels import Channels

    channels = Channels(a, b, precision)
    result = channels.compare()
    if isinstance(result, Witness):
        return Finding("different", "matrices", result)
    if result:
        return Finding("equal", "matrices", tolerance=channels.equal_within)
    return Finding("unknown", None, gadgets_left=sum(1 for _ in left.sweep.form.word))


def _other_proofs(a: Side, b: Side, first: Remainder, tolerance: float) -> Iterator[float]:
    """The rounding that each further proof of equality needs."""
    records = first.sweep.records.keys() | first.reference.records.keys()
    pairs = [(a, b), (b, a)] if records - first.sweep.records.keys() else [(a, b)]
    steering: list[Hashable] = sorted(records & first.outcomes(), key=repr)
    if len(a.elements) + len(b.elements) << len(steering) > _MOST_CASE_ELEMENTS:
        steering = []
    for split in ([], steering) if steering else ([],):
        for pair, drop_phases in itertools.product(pairs, (False, True) if records else (False,)):
            if pair[0] is a and not (tolerance or split or drop_phases):
                continue
            errors = []
            for values in itertools.product((ALWAYS, NEVER), repeat=len(split)):
                rounding = Rounding(tolerance) if tolerance else None
                assumed = dict(zip(split, values, strict=True))
                case = remainder(*pair, rounding=rounding, drop_phases=drop_phases, assumed=assumed)
                if not case.is_identity:
                    break
                errors.append(rounding.error if rounding else 0.0)
            else:
                yield max(errors)

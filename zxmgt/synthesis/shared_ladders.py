"""Feedforward in which several corrections share the gates that collect their axes.

The shared gates change nothing by themselves, so they run whenever any of the corrections does.
They are found by routing the corrections on a complete graph.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, groupby

from zxmgt.algebra import Parity, ones
from zxmgt.diagram import Branch, Correction, Diagram, Element
from zxmgt.synthesis.effort import Effort
from zxmgt.synthesis.links import gate_cost, ranking
from zxmgt.synthesis.lowering import lower
from zxmgt.synthesis.redecode import placed
from zxmgt.synthesis.routing.network import Coupling
from zxmgt.synthesis.routing.outlook import Style
from zxmgt.synthesis.routing.router import Attempt, route_once

_MOST_TERMS = 256
"""The longest that a correction's condition may be, with its ladder's, as a sum of products.
Beyond that, `verify` does not multiply it out."""

_MOST_QUBITS = 48
"""Routing on a complete graph takes time cubic in its size."""

_STYLES = [Style(coming=(0.3, 0.05, 0.3), slope=0, reach=0, home=home) for home in (0.05, 0.15, 0)]


def _bits(corrections: Sequence[Correction]) -> list[int]:
    return sorted({bit for correction in corrections for bit in correction.parity.bits})


def _fit(group: Sequence[Correction]) -> bool:
    longest = max(correction.parity.mask.bit_count() for correction in group)
    constant = any(correction.parity.constant for correction in group)
    return not constant and (2 ** len(_bits(group)) - 1) * longest <= _MOST_TERMS


def _groups(corrections: Sequence[Correction]) -> list[list[Correction]]:
    """Commuting corrections in groups that depend on few outcomes."""
    pending, groups = sorted(corrections, key=lambda each: -each.parity.mask.bit_count()), []
    while pending:
        group = [pending.pop(0)]
        while pending:
            bits = set(_bits(group))
            nearest = min(pending, key=lambda each: len(set(each.parity.bits) - bits))
            if not _fit([*group, nearest]):
                break
            pending.remove(nearest)
            group.append(nearest)
        groups.append(group)
    return groups


def _lowered(elements: Sequence[Element], qubits: int) -> list[Element]:
    return list(lower(Diagram(qubits, tuple(elements))).elements)


def _shared(group: Sequence[Correction], qubits: int, effort: Effort) -> list[Element]:
    """One group's feedforward, with or without a shared ladder."""
    mask, plain = 0, _lowered(group, qubits)
    for correction in group:
        mask |= correction.axis.support
    wires = ones(mask)
    size = len(wires)
    if len(group) < 2 or size > _MOST_QUBITS or not gate_cost(plain) or effort.expired:
        return plain
    sites = {wire: site for site, wire in enumerate(wires)}
    compact = tuple(placed(correction, sites) for correction in group)
    complete = Coupling(size, tuple(range(size)), tuple(combinations(range(size), 2)))
    width = 4 ** (effort.level - 1) if size <= 16 and len(group) <= 32 else 1
    rng = random.Random(effort.seed)
    styles = (style._replace(width=width, branches=min(width, 3)) for style in _STYLES)
    attempts = [
        Attempt(compact, size, complete, style, rng.getrandbits(32), effort.deadline)
        for style in styles
    ]
    best = min(replace(effort, progress=None).map(route_once, attempts), key=gate_cost)
    all_zero = tuple(~Parity.of(bit) for bit in _bits(group))
    ladder = Branch(all_zero, (), tuple(placed(each, wires) for each in best))
    return min(plain, [ladder], key=ranking(effort.objective))


def cheaper_feedforward(elements: Sequence[Element], qubits: int, effort: Effort) -> list[Element]:
    """The commuting corrections of one gate as they are exported, with ladders shared."""
    result: list[Element] = []
    for dear, run in groupby(elements, lambda e: isinstance(e, Correction) and not e.is_pauli):
        members = list(run)
        best = _lowered(members, qubits)
        if dear:
            groups = _groups([each for each in members if isinstance(each, Correction)])
            shared = [each for group in groups for each in _shared(group, qubits, effort)]
            best = min(best, shared, key=ranking(effort.objective))
        result += best
    return result

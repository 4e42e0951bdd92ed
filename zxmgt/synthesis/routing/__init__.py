"""Routing a dynamic circuit on a graph whose resource states appear only on fixed sites."""

from __future__ import annotations

import random
from collections import Counter

from zxmgt.diagram import Correction, Diagram, Element, Measure
from zxmgt.diagram.inspect import walk
from zxmgt.synthesis.effort import Effort
from zxmgt.synthesis.links import ranking
from zxmgt.synthesis.routing.crossings import on_edges
from zxmgt.synthesis.routing.network import Coupling
from zxmgt.synthesis.routing.outlook import Style
from zxmgt.synthesis.routing.router import Attempt, route_in_time
from zxmgt.synthesis.routing.rule import reroute
from zxmgt.synthesis.routing.swapping import can_swap, route_by_swaps

__all__ = ["Coupling", "on_edges", "reroute", "route_elements"]

_WORK = {1: 6_000, 2: 50_000, 3: 400_000}
"""At each level, the most layouts that all attempts make together, if that allows one attempt."""

_LARGEST = {1: (2, 6), 2: (4, 24), 3: (8, 64)}
"""At each level, the most attempts and the widest beam."""

_BRANCHES = 3

_WIDE = 64
"""On a grid of more data qubits than this, a search with no beam loses to swaps."""

_LIGHT = Style()
_FAR_SIGHTED = Style(coming=(0.15, 0.05, 0.04))
_MIXED = Style(coming=(0.15, 0.05, 0.05), letter=0, slope=0.02, reach=2, home=0.02)
_FILLED = Style(coming=(0.15, 0.05, 0.03), letter=-1, slope=0, reach=2, home=0, last_letter=1)
"""On a path, a letter between an axis and the port saves a gate."""


def _styles(diagram: Diagram, coupling: Coupling, level: int) -> list[Style]:
    """As many and as wide as the level's work allows for a diagram of this size."""
    narrow = max(map(len, coupling.neighbours)) <= 2
    kinds = [_FILLED, _MIXED, _FILLED, _LIGHT] if narrow else [_FAR_SIGHTED, _LIGHT, _MIXED]
    found = Counter(map(type, walk(diagram.elements)))
    steps = max(found[Measure], found[Correction]) + diagram.qubits
    # A step takes longer on more sites.
    layouts = _WORK[level] // (steps * max(1, diagram.qubits // 16))
    attempts, widest = _LARGEST[level]
    attempts = max(1, min(attempts, layouts // (_BRANCHES * widest // 2)))
    width = min(widest, layouts // (attempts * _BRANCHES))
    if not width:
        return [kinds[0]._replace(tidy=not narrow)]
    return [
        kinds[k % len(kinds)]._replace(width=width, branches=_BRANCHES) for k in range(attempts)
    ]


def route_elements(diagram: Diagram, coupling: Coupling, effort: Effort) -> tuple[Element, ...]:
    """The best of several attempts. Its gates lie on edges or cross only vacant sites."""
    if not diagram.qubits:
        return diagram.elements
    rng, rank = random.Random(effort.seed), ranking(effort.objective)
    first = Attempt(diagram.elements, diagram.wires, coupling, _LIGHT, 0, effort.deadline)
    results = [route_by_swaps(first)] if can_swap(diagram.elements) else []
    attempts = [
        first._replace(style=style, seed=rng.getrandbits(32), may_give_up=bool(results))
        for style in _styles(diagram, coupling, effort.level)
        if not (results and style.tidy and diagram.qubits > _WIDE)
    ]
    results += [found for found in effort.map(route_in_time, attempts) if found is not None]
    data = (1 << diagram.qubits) - 1
    return min(results, key=lambda elements: rank(on_edges(elements, coupling, data)))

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
from zxmgt.synthesis.routing.router import Attempt, route_once
from zxmgt.synthesis.routing.rule import reroute

__all__ = ["Coupling", "on_edges", "reroute", "route_elements"]

_WORK = {1: 6_000, 2: 50_000, 3: 400_000}
"""At each level, the most layouts that all attempts make together, if that allows one attempt."""

_LARGEST = {1: (2, 6), 2: (4, 24), 3: (8, 64)}
"""At each level, the most attempts and the widest beam."""

_BRANCHES = 3

_LIGHT = Style()
_MIXED = Style(coming=(0.15, 0.05, 0.05), letter=0, slope=0.02, reach=2, home=0.02)
_FILLED = Style(coming=(0.15, 0.05, 0.03), letter=-1, slope=0, reach=2, home=0, last_letter=1)
"""On a path, a letter between an axis and the port saves a gate."""


def _styles(diagram: Diagram, coupling: Coupling, level: int) -> list[Style]:
    """As many and as wide as the level's work allows for a diagram of this size."""
    narrow = max(map(len, coupling.neighbours)) <= 2
    kinds = [_FILLED, _MIXED, _FILLED, _LIGHT] if narrow else [_LIGHT, _LIGHT, _MIXED, _LIGHT]
    found = Counter(map(type, walk(diagram.elements)))
    steps = max(found[Measure], found[Correction]) + diagram.qubits
    # A step takes longer on more sites.
    layouts = _WORK[level] // (steps * max(1, diagram.qubits // 16))
    attempts, widest = _LARGEST[level]
    attempts = max(1, min(attempts, layouts // (_BRANCHES * widest // 2)))
    width = min(widest, layouts // (attempts * _BRANCHES))
    chosen = [kinds[k % len(kinds)] for k in range(attempts)]
    return [style._replace(width=width, branches=_BRANCHES) if width else style for style in chosen]


def route_elements(diagram: Diagram, coupling: Coupling, effort: Effort) -> tuple[Element, ...]:
    """The best of several attempts. Its gates lie on edges or cross only vacant sites."""
    if not diagram.qubits:
        return diagram.elements
    rng, rank = random.Random(effort.seed), ranking(effort.objective)
    attempts = [
        Attempt(
            diagram.elements, diagram.wires, coupling, style, rng.getrandbits(32), effort.deadline
        )
        for style in _styles(diagram, coupling, effort.level)
    ]
    data = (1 << diagram.qubits) - 1
    results = effort.map(route_once, attempts)
    return min(results, key=lambda elements: rank(on_edges(elements, coupling, data)))

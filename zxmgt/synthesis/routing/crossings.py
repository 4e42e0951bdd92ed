"""Gates across vacant resource sites, as gates on edges."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise

from zxmgt.diagram import Branch, Element, Gate, Release, Reset, Resource
from zxmgt.diagram.decompose import gate
from zxmgt.synthesis.routing.network import Coupling, network


def on_edges(elements: Iterable[Element], coupling: Coupling, live: int) -> tuple[Element, ...]:
    """Each gate between distant sites copies its control along the vacant sites between them.

    Args:
        live: The mask of the sites that hold a qubit on entry.
    """
    result: list[Element] = []
    cleared: set[int] = set()
    for element in elements:
        if isinstance(element, Resource):
            live |= sum(1 << site for site in element.qubits)
            cleared -= set(element.qubits)
        elif isinstance(element, Release):
            live ^= 1 << element.qubit
        elif isinstance(element, Branch):
            arms = (on_edges(arm, coupling, live) for arm in (element.body, element.otherwise))
            element, cleared = Branch(element.tests, *arms), set()
        elif isinstance(element, Gate) and len(element.qubits) == 2:
            control, target = element.qubits
            if way := network(coupling, live).crossings(control)[target]:
                copying = [gate("cx", *edge) for edge in pairwise((control, *way))]
                result += [Reset(site) for site in way if site not in cleared]
                result += [*copying, gate(element.name, way[-1], target), *copying[::-1]]
                cleared.update(way)
                continue
        result.append(element)
    return tuple(result)

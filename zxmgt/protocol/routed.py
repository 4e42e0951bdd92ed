"""The same protocol, with every two-qubit gate outside preparation on an edge of a graph."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any

from zxmgt.diagram import Branch, Diagram, Element, Gate, Measure, Resource
from zxmgt.diagram.inspect import support
from zxmgt.errors import ZxmgtError
from zxmgt.protocol.cheaper import rewritten
from zxmgt.protocol.costs import costs
from zxmgt.protocol.outcomes import corrections
from zxmgt.protocol.protocol import Protocol
from zxmgt.protocol.report import correction_text
from zxmgt.protocol.summary import shortened
from zxmgt.synthesis.effort import Effort
from zxmgt.synthesis.links import ranking
from zxmgt.synthesis.lowering import lower
from zxmgt.synthesis.routing import Coupling, on_edges, reroute, route_elements

RULES = (reroute,)


def _before_final_measurements(diagram: Diagram) -> int:
    stop = len(diagram.elements)
    while stop and type(last := diagram.elements[stop - 1]) is Measure and not last.axis.x:
        stop -= 1
    return stop


def _placement(coupling: Coupling, wires: int) -> tuple[dict[str, Any], str]:
    """The report's entries, and the note, for the first so many exported qubits."""
    data, sites = coupling.data_qubits, list(coupling.sites[:wires])
    edges = [[a, b] for a, b in coupling.edges if b < wires]
    resource = list(range(data, min(wires, len(coupling.sites) - coupling.spares)))
    where = "Exported qubit i is on site i"
    if sites != list(range(wires)):
        where = f"The exported qubits are on sites {shortened(list(map(str, sites)), ', ')}"
    note = (
        f"{where}. Outside preparation, two-qubit gates join only the exported qubits "
        f"{shortened([f'{a}-{b}' for a, b in edges], ', ')}."
    )
    facts = {"placement": sites, "coupling": edges, "resource_sites": [sites[q] for q in resource]}
    return facts, note


def _gate_facts(before: Protocol, circuit: Diagram) -> dict[str, Any]:
    """F_m stays as it acts on the decoded data, though the circuit applies it in another basis."""
    diagram = before.diagram
    texts = [correction_text(element, diagram) for element, _ in corrections(diagram)]
    facts: dict[str, Any] = {"corrections": " ".join(texts) or "identity"}
    if "lower_bound" in before.facts:
        facts["optimal"] = costs(circuit).two_qubit_gates == before.facts["lower_bound"]
    return facts


def _unprepared(circuit: Diagram) -> list[Element]:
    return [each for each in circuit.elements if not isinstance(each, Resource)]


def _on_graph(elements: Sequence[Element], edges: Container[tuple[int, ...]]) -> bool:
    return all(
        _on_graph(each.body + each.otherwise, edges)
        if isinstance(each, Branch)
        else not isinstance(each, Gate) or len(each.qubits) < 2 or (*sorted(each.qubits),) in edges
        for each in elements
    )


def _rerouted(protocol: Protocol, coupling: Coupling, effort: Effort) -> Protocol:
    diagram, data = protocol.diagram, protocol.diagram.qubits
    stop = _before_final_measurements(diagram)
    elements = route_elements(diagram.with_elements(diagram.elements[:stop]), coupling, effort)
    routed = rewritten(protocol, reroute, stop=stop, elements=elements)
    gates = on_edges(lower(routed.diagram).elements, coupling, (1 << data) - 1)
    wires = max([routed.diagram.wires, *(support(each).bit_length() for each in gates)])
    return replace(routed, circuit=replace(routed.diagram, elements=gates, ancillas=wires - data))


def route(protocol: Protocol, coupling: Coupling, effort: Effort) -> Protocol:
    """The protocol on a graph. Resources open on resource sites, and data ends where it began.

    >>> import zxmgt
    >>> report = zxmgt.build("ZZZ(0.3)", coupling="line").report()
    >>> report["two_qubit_gates"], report["feedforward_two_qubit_gates"], report["coupling"]
    (5, 0, [[0, 1], [1, 2], [2, 3]])
    """
    diagram, data = protocol.diagram, protocol.diagram.qubits
    if coupling.data_qubits != data or coupling.resource_sites.bit_count() < diagram.ancillas:
        raise ZxmgtError(
            f"the protocol needs {data} sites for data and {diagram.ancillas} for resources"
        )
    routed, rank = _rerouted(protocol, coupling, effort), ranking(effort.objective)
    if _on_graph(protocol.circuit.elements, set(coupling.edges)):
        routed = min(protocol, routed, key=lambda each: rank(_unprepared(each.circuit)))
    circuit = routed.circuit
    facts, note = _placement(coupling, circuit.wires)
    if protocol.code is not None:
        facts |= _gate_facts(protocol, circuit)
    return replace(routed, facts={**protocol.facts, **facts}, notes=(*protocol.notes, note))

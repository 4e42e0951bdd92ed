"""From a diagram to a circuit, in which every rotation acts on one qubit."""

from collections.abc import Sequence

from zxmgt.algebra import HALF_PI
from zxmgt.algebra.pauli import anticommuting_pair
from zxmgt.diagram import (
    Branch,
    Controlled,
    Correction,
    Diagram,
    Element,
    Gate,
    Measure,
    Release,
    Resource,
    Rotation,
)
from zxmgt.diagram.decompose import gate, rotation_gates
from zxmgt.diagram.gates import quarter_turns
from zxmgt.diagram.peephole import shortened
from zxmgt.synthesis.feedforward import feedforward_gates
from zxmgt.synthesis.network import commuting_gates, diagonal_state


def lower(diagram: Diagram) -> Diagram:
    """The same map in gates, one-qubit rotations, conditional Paulis and branches of these."""
    return diagram.with_elements(_lower(diagram.elements))


def _lower(elements: Sequence[Element]) -> list[Element]:
    lowered: list[Element] = []
    run: list[Correction] = []
    resources: dict[int, Resource] = {}
    for element in elements:
        if type(element) is Correction and element.angle.quarter_turns not in (0, 2):
            run.append(element)
            continue
        if run:
            lowered += _corrections(run)
            run = []
        if type(element) in _FINISHED:
            lowered.append(element)
        elif type(element) is Resource:
            if id(element) not in resources:
                resources[id(element)] = _resource(element)
            lowered.append(resources[id(element)])
        else:
            lowered += _single(element)
    lowered += _corrections(run)
    return lowered


_FINISHED = frozenset((Gate, Measure, Release, Correction))


def _corrections(run: list[Correction]) -> Sequence[Element]:
    for correction in run:
        axis = correction.axis
        if (axis.x | axis.z).bit_count() != 1 or axis.sign:
            break
    else:
        if len(run) < 2 or all(correction.parity.mask == 1 for correction in run):
            return run
    if anticommuting_pair([correction.axis for correction in run]):
        return [each for correction in run for each in feedforward_gates([correction])]
    return feedforward_gates(run)


def _single(element: Element) -> Sequence[Element]:
    if isinstance(element, Branch):
        return (Branch(element.tests, _arm(element.body), _arm(element.otherwise)),)
    if isinstance(element, Controlled):
        turns = quarter_turns(element) or ()
        return commuting_gates([Rotation(axis, HALF_PI * k) for axis, k in turns])
    if isinstance(element, Rotation):
        angle = element.base_angle
        gates = rotation_gates(element.axis, angle)
        if not element.hub.mask:
            return gates
        flipped = element.hub if not element.hub.constant else ~element.hub
        return [*gates, *feedforward_gates([Correction(element.axis, angle * -2, flipped)])]
    return (element,)


def _arm(elements: Sequence[Element]) -> tuple[Element, ...]:
    """A branch's arm. Paulis that lead it stay apart; commuting rotations share their gates."""
    rotations = [each for each in elements[1:] if isinstance(each, Rotation) and not each.hub]
    if (
        len(rotations) == len(elements) - 1 > 1
        and anticommuting_pair([rotation.axis for rotation in rotations]) is None
    ):
        return (*_lower(elements[:1]), *commuting_gates(rotations))
    return tuple(_lower(elements))


def _resource(resource: Resource) -> Resource:
    if len(resource.qubits) == 1 and len(resource.body) == 2:
        first, second = resource.body
        if type(first) is Gate and type(second) is Rotation and not second.axis.sign:
            return resource
    plus = {gate("h", wire) for wire in resource.qubits}
    base, rest = resource.body[: len(plus)], resource.body[len(plus) :]
    diagonal = [each for each in rest if isinstance(each, Rotation) and not each.axis.x]
    if set(base) == plus and len(diagonal) == len(rest):
        network = diagonal_state(diagonal, max(resource.qubits) + 1)
        return Resource(resource.qubits, (*base, *network))
    return Resource(resource.qubits, tuple(shortened(_lower(resource.body))))

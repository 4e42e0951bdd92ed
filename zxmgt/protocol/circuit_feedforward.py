"""Carrying stabilizers through a circuit, and spending them on its corrections."""

from collections.abc import Mapping
from typing import NamedTuple

from zxmgt.algebra import Parity, Span
from zxmgt.diagram import Branch, Measure, Reset, Rotation
from zxmgt.protocol.flippers import Flipper, choose_flippers
from zxmgt.protocol.layer import extract_decoder, herald_layer, hubs_of, plan, teleport_layer
from zxmgt.protocol.pairing import Pairing
from zxmgt.protocol.protocol import Replacement
from zxmgt.protocol.resource_kinds import block_pairing
from zxmgt.rewrite.inject import inject, outcomes_needed
from zxmgt.rewrite.known import Known
from zxmgt.rewrite.merging import drop
from zxmgt.rewrite.rewriter import Rewriter
from zxmgt.rewrite.unitary_stabilizers import KnownCliffords


class Unit(NamedTuple):
    """Gadgets that one resource state teleports: a layer of none is a gadget to drop."""

    position: int
    layer: tuple[Rotation, ...]
    bit: int
    flippers: tuple[Flipper, ...] = ()


def learns_on_the_way(work: Rewriter) -> bool:
    """Whether a reset or a measurement comes before some rotation."""
    kinds = list(map(type, work.elements))
    first = min((kinds.index(kind) for kind in (Measure, Reset) if kind in kinds), default=None)
    return first is not None and Rotation in kinds[first:]


def _tracker(work: Rewriter) -> Known:
    """Clifford stabilizers are tracked only where some correction could need one."""
    angles = {element.angle for element in work.elements if type(element) is Rotation}
    state = work.start.input
    dear = any(angle.eighth_turns is None for angle in angles)
    known = (KnownCliffords if dear else Known)(work.wires, state)
    for rotation in state.rotations if state else ():
        known.step(rotation)
    return known


def find_units(work: Rewriter, layers: Mapping[int, int], *, simplify: bool) -> list[Unit]:
    """The units that need more than `inject`, in order.

    Args:
        layers: The position and the length of each run of gadgets that shares a resource state.
    """
    elements, bit, skip = work.elements, work.start.bits, 0
    known = _tracker(work) if simplify else Known(0, None)
    units = []
    kinds = list(map(type, elements))
    trailing = kinds[::-1].index(Rotation) if Rotation in kinds else len(kinds)
    for position, element in enumerate(elements[: len(elements) - trailing]):
        if position < skip:
            continue
        if type(element) is not Rotation:
            # While nothing is known, any frame is as good as the true one.
            if known.knows_something or (simplify and isinstance(element, Measure | Reset)):
                known.step(element)
            if type(element) is Branch:
                bit += outcomes_needed(element)
            continue
        skip = position + layers.get(position, 1)
        layer = tuple(each for each in elements[position:skip] if isinstance(each, Rotation))
        flippers: list[Flipper] = []
        if known.knows_something:
            if len(layer) == 1 and known.is_stabilizer(known.frame.pull(element.axis)):
                units.append(Unit(position, (), bit))
                continue
            flippers = choose_flippers(known, layer)
        if flippers or len(layer) > 1:
            units.append(Unit(position, layer, bit, tuple(flippers)))
        bit += 1 if len(layer) == 1 else len(Span(g.axis.vector(work.wires) for g in layer))
    return units


def _teleport_block(work: Rewriter, unit: Unit, pairing: Pairing) -> list[Replacement]:
    qubits = work.start.qubits
    teleportation, bits = plan(pairing, unit.flippers, qubits=qubits, bit=unit.bit)
    found = [Replacement(b, each.operator) for b, each in zip(bits, unit.flippers, strict=True)]
    hubs = hubs_of(teleportation, unit.layer, qubits)
    herald_layer(work, unit.position, hubs, teleportation.coins, found)
    teleport_layer(work, unit.position, teleportation)
    extract_decoder(work, unit.position, teleportation)
    return found


def teleport_units(work: Rewriter, units: list[Unit]) -> list[Replacement]:
    """Rewrite the units, the last first, so that each step sees the plain circuit before it."""
    replacements: list[Replacement] = []
    by_end = {unit.position + max(len(unit.layer), 1) - 1: unit for unit in reversed(units)}
    for end in work.sweep_back(by_end):
        unit = by_end[end]
        if not unit.layer:
            work.apply(drop, end)
        elif len(unit.layer) > 1:
            pairing = block_pairing(unit.layer, work.start.qubits)
            replacements += _teleport_block(work, unit, pairing)
        else:
            replacements.append(Replacement(unit.bit, unit.flippers[0].operator))
            herald_layer(work, end, [Parity.of(unit.bit)], [unit.bit], replacements[-1:])
            work.apply(inject, end + 1, wire=work.start.qubits)
    return sorted(replacements, key=lambda each: each.bit)

"""Elements moved to other wires."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from zxmgt.algebra import Pauli, ones
from zxmgt.diagram import (
    Barrier,
    Branch,
    Controlled,
    Correction,
    Element,
    Gate,
    Measure,
    Release,
    Reset,
    Resource,
    Rotation,
)


def moved(pauli: Pauli, wires: Mapping[int, int]) -> Pauli:
    x, z = (sum(1 << wires[q] for q in ones(mask)) for mask in (pauli.x, pauli.z))
    return Pauli(x, z, pauli.sign)


def relabel(elements: Iterable[Element], wires: Mapping[int, int]) -> tuple[Element, ...]:
    """The elements with each wire w replaced by `wires[w]`."""
    return tuple(_moved(each, wires) for each in elements)


def _moved(element: Element, wires: Mapping[int, int]) -> Element:
    match element:
        case Gate(name, qubits):
            return Gate(name, tuple([wires[q] for q in qubits]))
        case Rotation(axis, angle, hub):
            return Rotation(moved(axis, wires), angle, hub)
        case Correction() | Measure():
            return replace(element, axis=moved(element.axis, wires))
        case Controlled(control, target):
            return Controlled(moved(control, wires), moved(target, wires))
        case Reset() | Release():
            return replace(element, qubit=wires[element.qubit])
        case Barrier(qubits):
            return Barrier(tuple(wires[q] for q in qubits))
        case Resource(qubits, body):
            return Resource(tuple(wires[q] for q in qubits), relabel(body, wires))
        case Branch(tests, body, otherwise):
            return Branch(tests, relabel(body, wires), relabel(otherwise, wires))
    return element

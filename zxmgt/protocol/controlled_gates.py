"""Finding the CCZ and CS gates in a circuit, so that each can take one resource state.

A gate is known by what it does, not by its name: a stretch on three qubits (or two) whose
rotations are CCZ's seven (or CS's three), and whose two-qubit gates cancel. So a Toffoli that was
written out in T gates is found too, even among gates on other qubits.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from zxmgt.algebra import Frame, ones
from zxmgt.algebra.pauli import anticommuting_pair
from zxmgt.diagram import Element, Gate, Rotation
from zxmgt.diagram.inspect import support
from zxmgt.protocol.resource_kinds import block_pairing, diagonal_kind
from zxmgt.rewrite.cliffords import cancel_gates, is_local
from zxmgt.rewrite.moves import move
from zxmgt.rewrite.rewriter import Rewriter

_REACH = 64
"""How many elements, those on other qubits included, one gate may be spread over."""


class _Window(NamedTuple):
    rotations: list[int]
    gates: list[int]

    @property
    def first(self) -> int:
        return min(self.rotations + self.gates)

    @property
    def last(self) -> int:
        return max(self.rotations + self.gates)


def _qubit_sets(elements: Sequence[Element], start: int) -> list[int]:
    """The three qubits, then the two, that two-qubit gates first join to those at `start`."""
    mask = support(elements[start])
    found = [mask] if mask.bit_count() == 2 else []
    for element in elements[start + 1 : start + _REACH]:
        if type(element) is Gate and len(element.qubits) == 2:
            pair = 1 << element.qubits[0] | 1 << element.qubits[1]
            if pair & mask and pair & ~mask:
                mask |= pair
                found.append(mask)
                if mask.bit_count() == 3:
                    break
    return found[::-1]


@lru_cache(maxsize=1 << 10)
def _is_controlled_gate(layer: tuple[Rotation, ...], size: int) -> bool:
    if anticommuting_pair([gadget.axis for gadget in layer]):
        return False
    pairing = block_pairing(layer, size)
    light = all(on_data.weight == 1 for _, on_data in pairing.generators)
    return light and len(pairing.base) == size and bool(diagonal_kind(pairing.rotations, size))


def _window(
    elements: Sequence[Element], start: int, mask: int, taken: Container[int]
) -> _Window | None:
    local = {qubit: k for k, qubit in enumerate(ones(mask))}
    frame, wanted = Frame(len(local)), 2 ** len(local) - 1
    window, layer = _Window([], []), []
    for position, element in enumerate(elements[start : start + _REACH], start):
        touched = support(element)
        if not touched & mask:
            continue
        if touched & ~mask or id(element) in taken:
            return None
        if type(element) is Gate:
            frame.append(element.name, tuple(local[qubit] for qubit in element.qubits))
            window.gates.append(position)
        elif type(element) is Rotation and element.angle.eighth_turns in (1, 7):
            layer.append(Rotation(frame.pull(element.axis.placed(local)), element.angle))
            window.rotations.append(position)
        else:
            return None
        if len(layer) > wanted:
            return None
        if len(layer) == wanted and is_local(frame):
            return window if _is_controlled_gate(tuple(layer), len(local)) else None
    return None


def _windows(elements: Sequence[Element], taken: Container[int]) -> Iterator[_Window]:
    """Windows whose stretches do not overlap, in order."""
    start = 0
    while start < len(elements):
        element, window = elements[start], None
        opens = type(element) is Gate and len(element.qubits) == 2
        if opens or (type(element) is Rotation and id(element) not in taken):
            found = (_window(elements, start, mask, taken) for mask in _qubit_sets(elements, start))
            window = next(filter(None, found), None)
        if window is not None:
            yield window
        start = (start if window is None else window.last) + 1


def gather_controlled_gates(work: Rewriter) -> dict[int, tuple[Rotation, ...]]:
    """Make each CCZ and CS one run of gadgets, and return the runs under their first's `id`."""
    blocks: dict[int, tuple[Rotation, ...]] = {}
    taken: set[int] = set()
    elements = work.elements
    while windows := {each.last: each for each in _windows(elements, taken)}:
        for last in work.sweep_back(reversed(windows)):
            window = windows[last]
            first, size = window.first, len(window.rotations)
            for target, source in enumerate(window.rotations, first):
                if source != target:
                    work.apply(move, source, target)
            block = tuple(
                replace(e) for e in elements[first : first + size] if isinstance(e, Rotation)
            )
            elements[first : first + size] = blocks[id(block[0])] = block
            taken.update(map(id, block))
            shifted = [at + sum(later > at for later in window.rotations) for at in window.gates]
            if shifted:
                work.apply(cancel_gates, *shifted)
    return blocks

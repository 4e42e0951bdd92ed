"""Ordering commuting gadgets so that the stabilizers go to the dearest corrections first.

The sets of gadgets that can all have Pauli corrections form a matroid, so a greedy choice is the
best. A gadget is moved only where a cheaper one before it would otherwise take its stabilizer.
"""

from collections.abc import Sequence
from dataclasses import replace

from zxmgt.algebra import Frame, Pauli, Span, ones
from zxmgt.algebra.gf2 import kernel
from zxmgt.algebra.pauli import clashes
from zxmgt.diagram import Element, Rotation
from zxmgt.diagram.gates import advance, is_clifford
from zxmgt.errors import ZxmgtError
from zxmgt.protocol.circuit_feedforward import learns_on_the_way
from zxmgt.protocol.flippers import dearness
from zxmgt.rewrite.blockers import Blockers
from zxmgt.rewrite.fusion import Blocks
from zxmgt.rewrite.known import Known
from zxmgt.rewrite.moves import move
from zxmgt.rewrite.rewriter import Rewriter

LOOKAHEAD = 8192
"""How many elements ahead a dearer gadget of the same layer is looked for."""

_NAMED = 1 << 31


def _input_axes(work: Rewriter) -> dict[int, Pauli]:
    """Each rotation's position, and its axis pulled back through the Cliffords."""
    frame, axes = Frame(work.wires), {}
    for position, element in enumerate(work.elements):
        if is_clifford(element):
            advance(frame, element)
        elif isinstance(element, Rotation):
            axes[position] = frame.pull(element.axis).unsigned
    return axes


def named_axes(work: Rewriter, qubits: Sequence[int]) -> dict[Pauli, str]:
    """The first rotation on each qubit, known by its axis at the input, and the qubit's name."""
    source, axes = work.start, _input_axes(work)
    named: dict[Pauli, str] = {}
    for qubit in dict.fromkeys(qubits):
        if not 0 <= qubit < source.qubits:
            raise ZxmgtError(f"there is no qubit {qubit} among {source.qubits}")
        on_it = (p for p in axes if _axis(work.elements[p]).support >> qubit & 1)
        if (position := next(on_it, None)) is None:
            raise ZxmgtError(f"no rotation is left on {source.wire_name(qubit)} to correct")
        named[axes[position]] = source.wire_name(qubit)
    if not learns_on_the_way(work):
        if source.input is None:
            raise ZxmgtError("Pauli corrections need stabilizers, so state the input too")
        for combination in kernel(clashes(axis, source.input.stabilizers) for axis in named):
            names = ", ".join(list(named.values())[k] for k in ones(combination))
            raise ZxmgtError(
                f"the rotations on {names} are dependent: the product of their axes commutes with "
                "every stabilizer of the state, so they cannot all have Pauli corrections; name "
                "another qubit in place of one of them"
            )
    return named


def _axis(element: Element) -> Pauli:
    assert isinstance(element, Rotation)
    return element.axis


class _Ordering:
    def __init__(self, work: Rewriter, named: dict[Pauli, str], blocks: Blocks) -> None:
        self.work = work
        self.in_blocks = {id(gadget) for block in blocks.values() for gadget in block}
        self.known = Known.before(work.start, 0)
        self.names: dict[int, str] = {}
        """The named gadgets, by `id`. Each is first made an object of its own."""
        pending = dict(named)
        for position, axis in _input_axes(work).items() if named else ():
            if axis in pending:
                gadget = work.elements[position] = replace(work.elements[position])
                self.names[id(gadget)] = pending.pop(axis)
        self.top = max(self.rank(each) for each in work.elements if isinstance(each, Rotation))

    def rank(self, gadget: Rotation) -> int:
        return _NAMED if id(gadget) in self.names else dearness(gadget)

    def rivals(self, position: int, gadget: Rotation) -> list[int]:
        """The dearer gadgets of this one's layer that need the stabilizer which it would take."""
        frame, fixed = self.known.frame.copy(), self.known.fixed
        passed, candidates = Blockers(), []
        own = frame.pull(gadget.axis)
        for later, element in enumerate(
            self.work.elements[position : position + LOOKAHEAD], position
        ):
            if is_clifford(element):
                advance(frame, element)
                continue
            if not isinstance(element, Rotation):
                break
            axis = frame.pull(element.axis)
            wants = axis.x & fixed and self.rank(element) > self.rank(gadget)
            if wants and id(element) not in self.in_blocks and passed.latest_clash(axis) is None:
                candidates.append((-self.rank(element), later, axis.x & fixed))
            passed.add(axis)
        candidates.sort()
        needed = Span(vector for _, _, vector in candidates).express(own.x & fixed) or 0
        return sorted(candidates[k][1] for k in ones(needed))

    def run(self) -> None:
        elements, known, position = self.work.elements, self.known, 0
        while position < len(elements):
            element = elements[position]
            if isinstance(element, Rotation):
                has_stabilizer = known.frame.pull(element.axis).x & known.fixed
                if id(element) in self.names and not has_stabilizer:
                    raise ZxmgtError(
                        f"the rotation on {self.names[id(element)]} cannot have a Pauli "
                        "correction: no stabilizer that anticommutes with it survives until then"
                    )
                contested = has_stabilizer and self.rank(element) < self.top
                if (
                    contested
                    and id(element) not in self.in_blocks
                    and (rivals := self.rivals(position, element))
                ):
                    self.bring(rivals, position)
                    continue
                self.names.pop(id(element), None)
            known.step(element)
            position += 1

    def bring(self, rivals: Sequence[int], position: int) -> None:
        for target, source in enumerate(rivals, position):
            name = self.names.pop(id(self.work.elements[source]), None)
            self.work.apply(move, source, target)
            if name is not None:
                self.names[id(self.work.elements[target])] = name


def put_dearest_first(work: Rewriter, named: dict[Pauli, str], blocks: Blocks) -> None:
    """Move gadgets within their commuting layers: the `named` ones first, then the dearest."""
    angles = {element.angle for element in work.elements if type(element) is Rotation}
    if named or len({angle.level for angle in angles}) > 1:
        _Ordering(work, named, blocks).run()

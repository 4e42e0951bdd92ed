"""The strategy that fuses every pair of gadgets that can meet, in one sweep."""

from zxmgt.algebra import Frame, Pauli
from zxmgt.diagram import Barrier, Branch, Diagram, Element, Gate, Rotation
from zxmgt.diagram.gates import advance, is_clifford
from zxmgt.diagram.inspect import blockers
from zxmgt.rewrite.blockers import Blockers
from zxmgt.rewrite.cliffords import extract
from zxmgt.rewrite.known import Known
from zxmgt.rewrite.merging import drop, fuse
from zxmgt.rewrite.rewriter import GadgetRule, Rewriter

Blocks = dict[int, tuple[Rotation, ...]]
"""Runs of gadgets to keep whole, each under the `id` of its first gadget.

A run that the input makes partly trivial is taken out, and its gadgets fuse like any others.
"""


class _Sweep:
    """Finds the matches for `fuse`.

    Axes are pulled back through the Cliffords to the input, where equal ones are found by hash.
    The sum takes the later gadget's place, so that the frame can absorb it if it is Clifford.
    """

    def __init__(self, work: Rewriter, blocks: Blocks) -> None:
        self.work = work
        self.frame = Frame(work.wires)
        self.blocks = blocks
        self.index = Blockers()
        self.latest: dict[tuple[int, ...], tuple[int, int, int]] = {}
        """The slot, position and sign of the last gadget on each axis."""
        self._protected = 0

    def run(self) -> None:
        append, blocks = self.frame.append, self.blocks
        for element in self.work.sweep():
            if type(element) is Gate:
                append(element.name, element.qubits)
            elif type(element) is not Rotation or element.hub.mask:
                self.other(element)
            elif blocks and self._in_block(element):
                self.block(element.axis)
            elif element.angle.quarter_turns is None:
                self.rotation(self.frame.pull(element.axis))
            else:
                self.absorb()

    def _in_block(self, gadget: Rotation) -> bool:
        block = self.blocks.get(id(gadget))
        if block is not None and self.keeps(block):
            self._protected = len(block)
        elif block is not None:
            del self.blocks[id(gadget)]
        self._protected -= 1
        return self._protected >= 0

    def keeps(self, block: tuple[Rotation, ...]) -> bool:
        return True

    def block(self, axis: Pauli) -> None:
        self.index.add(self.frame.pull(axis))

    def other(self, element: Element) -> None:
        if is_clifford(element):
            advance(self.frame, element)
            return
        if isinstance(element, Branch) and _may_fuse_inside(element):
            self.work.apply(fuse_branch, len(self.work.elements) - 1)
            element = self.work.elements[-1]
        for axis in blockers(element):
            self.block(axis)

    def absorb(self) -> None:
        """Turn the last element, a Clifford rotation, into gates, and take them into the frame."""
        elements = self.work.elements
        here = len(elements) - 1
        self.work.apply(extract, here)
        for gate in elements[here:]:
            advance(self.frame, gate)

    def rotation(self, axis: Pauli) -> None:
        x, z, _ = axis
        # The lengths spread the hashes, as in `Pauli.__hash__`.
        elements, key = self.work.elements, (x, z, x.bit_length(), z.bit_length())
        here = len(elements) - 1
        found = self.latest.get(key)
        if found is None or self.index.latest_clash(axis, found[0]) is not None:
            self.latest[key] = self.index.add(axis), here, axis.sign
            return
        slot, position, sign = found
        self.work.apply(fuse, position, here, sign=sign ^ axis.sign)
        self.index.remove(slot)
        if len(elements) > here and not is_clifford(elements[here]):
            self.latest[key] = self.index.add(axis), here, axis.sign
        else:
            del self.latest[key]
            if len(elements) > here:
                self.absorb()
        self.vacated(slot)

    def vacated(self, slot: int) -> None:
        """Called when the gadget in a slot has left it."""


class _SweepOnInput(_Sweep):
    """Also drops gadgets that the input makes trivial, and fuses up to its stabilizers.

    A stabilizer is given up at the first gadget that anticommutes with it, and taken back when
    fusion has removed every such gadget: a Toffoli on a basis state costs none.
    """

    def __init__(self, work: Rewriter, blocks: Blocks) -> None:
        super().__init__(work, blocks)
        state = work.start.input
        assert state is not None
        self.known = Known(work.wires, state)
        self.frame = self.known.frame
        self.spent: dict[int, list[tuple[int, int]]] = {}
        """For a slot, each stabilizer that it holds up: its qubit, and the first slot that did."""
        self.unfinished = False
        for rotation in state.rotations:
            self.other(rotation)

    def _reduced(self, axis: Pauli) -> Pauli:
        if axis.x & self.known.fixed:
            axis, qubit = self.known.spend(axis)
            self.spent[len(self.index)] = [(qubit, len(self.index))]
        return self.known.reduced(axis)

    def keeps(self, block: tuple[Rotation, ...]) -> bool:
        return not any(self.known.is_stabilizer(self.frame.pull(each.axis)) for each in block)

    def block(self, axis: Pauli) -> None:
        self.index.add(self._reduced(self.frame.pull(axis)))

    def other(self, element: Element) -> None:
        # A barrier spends no stabilizer, so its blockers would not survive a change of coordinates.
        if isinstance(element, Barrier):
            self.latest.clear()
        else:
            super().other(element)

    def rotation(self, axis: Pauli) -> None:
        if self.known.is_stabilizer(axis):
            self.work.apply(drop, len(self.work.elements) - 1)
        else:
            super().rotation(self._reduced(axis))

    def vacated(self, slot: int) -> None:
        for qubit, since in self.spent.pop(slot, ()):
            heir = self.index.latest_clash(Pauli(0, 1 << qubit), since - 1)
            if heir is None:
                self.known.fixed |= 1 << qubit
            else:
                self.spent.setdefault(heir, []).append((qubit, since))
            self.unfinished |= heir is not None or self.index.any_from(since)


def _may_fuse_inside(branch: Branch) -> bool:
    inside = [
        each for each in branch.body + branch.otherwise if isinstance(each, Rotation | Branch)
    ]
    return len(inside) > 1 or any(isinstance(each, Branch) or is_clifford(each) for each in inside)


def _count_rotations(work: Rewriter) -> int:
    return sum(type(element) is Rotation for element in work.elements)


def fuse_all(work: Rewriter, blocks: Blocks | None = None) -> None:
    """Fuse gadgets through the Cliffords, which stay where they are, but never across a barrier."""
    blocks = {} if blocks is None else blocks
    state = work.start.input
    if state is None or not state.stabilizers or Barrier in map(type, work.elements):
        _Sweep(work, blocks).run()
    # A gadget that left may have hidden a stabilizer from those that followed it.
    before = len(work.elements) + 1
    while state is not None and state.stabilizers and 0 < (left := _count_rotations(work)) < before:
        sweep = _SweepOnInput(work, blocks)
        sweep.run()
        before = left if sweep.unfinished else 0


def _fuse_branch(work: Rewriter, position: int) -> None:
    branch = work.elements[position]
    assert isinstance(branch, Branch)
    arms = []
    for arm in (branch.body, branch.otherwise):
        inner = Rewriter(Diagram(work.wires, arm), record=False)
        if arm:
            fuse_all(inner)
        arms.append(inner.diagram().elements)
    work.elements[position] = Branch(branch.tests, *arms)


fuse_branch = GadgetRule(
    "fuse_branch",
    "The gadgets inside a conditional block fuse among themselves.",
    lambda diagram, i: None if isinstance(diagram.elements[i], Branch) else "this is not a branch",
    _fuse_branch,
)

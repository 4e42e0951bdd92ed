"""Gadget-level rules, and the workspace in which strategies apply many of them cheaply."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from zxmgt.diagram import Barrier, Diagram, Element
from zxmgt.rewrite.options import misuse
from zxmgt.rewrite.proof import Proof
from zxmgt.rewrite.rule import Rule, Step

HOLE = Barrier(())
"""What stands where an element was removed, so that later positions stay valid. It does nothing."""

_PROGRESS_STEP = 1 << 15


class Rewriter:
    """A diagram being rewritten in place, by a strategy that has already found its matches.

    Rules edit `elements`. During a `sweep` that list ends at the element just yielded, so an edit
    there takes constant time however long the diagram is.
    """

    def __init__(self, diagram: Diagram, *, record: bool = True) -> None:
        self.start = diagram
        self.elements = list(diagram.elements)
        self.wires = diagram.wires
        self.bits = diagram.bits
        self.progress: Callable[[float], None] | None = None
        """Called during a long sweep, with the fraction of it that is done."""
        self._holes: list[int] = []
        self._steps: list[Step] | None = [] if record else None

    def apply(self, rule: GadgetRule, *at: int, **options: Any) -> None:
        """Apply a rule without testing its precondition; `Proof.check` tests it on replay."""
        if self._steps is not None:
            holes = self._holes
            place = tuple([i - bisect_left(holes, i) for i in at]) if holes else at
            self._steps.append(Step(rule, place, options))
        rule.edit(self, *at, **options)

    def remove(self, position: int) -> None:
        """Delete an element without moving any other."""
        self.elements[position] = HOLE
        insort(self._holes, position)

    def splice(self, start: int, stop: int, new: Iterable[Element]) -> None:
        """Put `new` in place of `elements[start:stop]`. It must hold no holes."""
        holes = self._holes
        if not holes or holes[-1] < start:
            self.elements[start:stop] = new
            return
        length = len(self.elements)
        self.elements[start:stop] = new
        first, shift = bisect_left(holes, start), len(self.elements) - length
        holes[first:] = [hole + shift for hole in holes[first:] if hole >= stop]

    def reserve(self, *, wire: int = -1, bit: int = -1) -> None:
        """Widen the diagram to hold this wire and this bit."""
        if wire >= self.wires:
            self.wires = wire + 1
        if bit >= self.bits:
            self.bits = bit + 1

    @property
    def ancillas(self) -> int:
        return self.wires - self.start.qubits

    @property
    def outcomes(self) -> int:
        return self.bits - self.start.first_outcome

    def tidy(self) -> None:
        """Close the holes. Positions change."""
        if self._holes:
            self.elements[:] = [element for element in self.elements if element is not HOLE]
            self._holes.clear()

    def sweep(self) -> Iterator[Element]:
        """Yield each element while it is the last of `elements`. Must be run to its end."""
        self.tidy()
        pending = self.elements.copy()
        self.elements.clear()
        append = self.elements.append
        for start in range(0, len(pending), _PROGRESS_STEP):
            if self.progress is not None and start:
                self.progress(start / len(pending))
            for element in pending[start : start + _PROGRESS_STEP]:
                append(element)
                yield element
        self.tidy()

    def sweep_back(self, positions: Iterable[int]) -> Iterator[int]:
        """Yield falling `positions`, each while it is the last. Must be run to its end."""
        tails = []
        for position in positions:
            tails.append(self.elements[position + 1 :])
            del self.elements[position + 1 :]
            yield position
        for tail in reversed(tails):
            self.elements += tail

    def diagram(self) -> Diagram:
        self.tidy()
        elements = tuple(self.elements)
        return replace(
            self.start, elements=elements, ancillas=self.ancillas, outcomes=self.outcomes
        )

    def proof(self) -> Proof[Diagram] | None:
        """The steps so far, if they were recorded."""
        if self._steps is None:
            return None
        return Proof(self.start, tuple(self._steps), self.diagram())


class GadgetRule(Rule[Diagram]):
    """A rule on gadget-level diagrams, made of two functions.

    Args:
        precondition: Takes the diagram, the positions and the options; returns the reason why the
            rule does not apply, or None.
        edit: Takes a `Rewriter`, the positions and the options; makes the change.

    >>> from zxmgt.diagram import Gate
    >>> def two_hadamards(diagram, i):
    ...     pair = diagram.elements[i : i + 2]
    ...     equal = len(pair) == 2 and pair[0] == pair[1] and getattr(pair[0], "name", "") == "h"
    ...     return None if equal else "these are not two equal Hadamards"
    >>> def cancel(work, i):
    ...     work.splice(i, i + 2, ())
    >>> rule = GadgetRule("cancel_h", "Two Hadamards cancel.", two_hadamards, cancel)
    >>> rule.apply(Diagram(1, (Gate("h", (0,)),) * 2), 0).elements
    ()
    """

    def __init__(
        self,
        name: str,
        summary: str,
        precondition: Callable[..., str | None],
        edit: Callable[..., None],
    ) -> None:
        super().__init__(name, summary)
        self.precondition = precondition
        self.edit = edit

    def objection(self, diagram: Diagram, *at: int, **options: Any) -> str | None:
        if reason := misuse(self.precondition, at, options):
            return reason
        for position in at:
            if not 0 <= position < len(diagram.elements):
                return f"there is no element {position} among {len(diagram.elements)}"
        return self.precondition(diagram, *at, **options)

    def rewritten(self, diagram: Diagram, *at: int, **options: Any) -> Diagram:
        work = Rewriter(diagram, record=False)
        work.apply(self, *at, **options)
        return work.diagram()

    def same_map(self, before: Diagram, after: Diagram) -> bool:
        from zxmgt.diagram.dense import same_map

        return same_map(before, after)

    def __reduce__(self) -> tuple[Any, ...]:
        # The engine's own rules travel to other processes by name, and stay the same objects.
        from zxmgt.rewrite.rules import GADGET_RULES, gadget_rule

        if GADGET_RULES.get(self.name) is self:
            return gadget_rule, (self.name,)
        return GadgetRule, (self.name, self.summary, self.precondition, self.edit)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GadgetRule) and (self.name, self.edit) == (other.name, other.edit)

    def __hash__(self) -> int:
        return hash(self.name)

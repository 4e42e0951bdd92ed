"""What each outcome of a protocol needs, and what that costs on average."""

from collections.abc import Iterator, Sequence

from zxmgt.algebra import IDENTITY, Pauli
from zxmgt.diagram import Branch, Correction, Diagram, Element, Measure, Resource
from zxmgt.diagram.gates import quarter_turns
from zxmgt.diagram.inspect import dearest, parities, walk
from zxmgt.errors import ZxmgtError

LEVELS = ("pauli", "clifford", "non_clifford")


def corrections(diagram: Diagram) -> Iterator[tuple[Correction | Branch, list[int]]]:
    """Each conditional element, and the resource outcomes that it depends on, if there are any."""
    outcomes = set()
    for element in walk(diagram.elements):
        if type(element) is Measure and element.axis.support >> diagram.qubits:
            outcomes.add(element.bit)
        elif isinstance(element, Correction | Branch):
            bits = [bit for parity in parities(element) for bit in parity.bits if bit in outcomes]
            if bits:
                yield element, bits


def outcome_levels(diagram: Diagram) -> dict[int, str]:
    """The dearest correction that each outcome needs. One that needs none is left out."""
    levels: dict[int, int] = {}
    for element, bits in corrections(diagram):
        level = dearest([element])
        for bit in bits:
            levels[bit] = max(levels.get(bit, 1), level)
    return {bit: LEVELS[level - 1] for bit, level in sorted(levels.items())}


def frame_update(diagram: Diagram, outcome: int) -> Pauli:
    """The product of the Paulis that outcome m<outcome> controls."""
    if not 0 <= outcome < diagram.outcomes:
        raise ZxmgtError(f"there is no outcome m{outcome} among {diagram.outcomes}")
    error = IDENTITY
    for element, bits in corrections(diagram):
        if diagram.first_outcome + outcome not in bits:
            continue
        if (level := dearest([element])) > 1:
            raise ZxmgtError(
                f"m{outcome} has a {('Clifford', 'non-Clifford')[level - 2]} correction, so a coin "
                "toss in its place leaves an error that no Pauli frame can hold"
            )
        if isinstance(element, Correction):
            error *= element.axis if element.angle.quarter_turns else IDENTITY
        else:
            for axis, k in (turn for inner in element.body for turn in quarter_turns(inner) or ()):
                error *= axis if k else IDENTITY
    return error.unsigned


class Expectation:
    """Resource states used on average. The source's own conditions count as always holding.

    Attributes:
        states: Those that the protocol itself uses.
        further: Those that teleporting its non-Clifford corrections would add, each repeated with
            twice the angle until it succeeds or becomes Clifford.
    """

    def __init__(self, diagram: Diagram) -> None:
        self.states = self.further = 0.0
        self._qubits = diagram.qubits
        self._chance: dict[int, float] = {}
        """For each resource outcome, the chance that it is 1."""
        self._add(diagram.elements, 1.0)

    def _odds(self, element: Element, chance: float) -> float:
        tested = [self._chance.get(bit) for parity in parities(element) for bit in parity.bits]
        return max((odds for odds in tested if odds is not None), default=chance)

    def _add(self, elements: Sequence[Element], chance: float) -> None:
        for element in elements:
            if type(element) is Resource:
                self.states += chance
            elif type(element) is Measure and element.axis.support >> self._qubits:
                self._chance[element.bit] = chance / 2
            elif type(element) is Branch:
                self._add(element.body + element.otherwise, self._odds(element, chance))
            elif type(element) is Correction and element.angle.quarter_turns is None:
                level = element.angle.level
                tries = 2.0 if level is None else 2 - 0.5 ** (level - 3)
                self.further += self._odds(element, chance) * tries

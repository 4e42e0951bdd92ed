"""Two-qubit gates in any basis, which spare a search from tracking one-qubit gates."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from zxmgt.algebra import Pauli, ones
from zxmgt.diagram import Element, Gate
from zxmgt.diagram.decompose import TO_Z, gate
from zxmgt.diagram.gates import TWO_QUBIT_COST, conjugate, inverse
from zxmgt.diagram.inspect import support, walk

X, Z, Y = 1, 2, 3
"""Letters as two bits, so that a product of letters is their exclusive or."""

LETTERS = "IXZY"

OneQubitClifford = tuple[Pauli, Pauli]
"""The images of X and Z on qubit 0."""

UNCHANGED: OneQubitClifford = (Pauli(1, 0), Pauli(0, 1))


class Link(NamedTuple):
    """The gate that applies the letter `on_b` to qubit `b` where `on_a` on qubit `a` is -1.

    It is symmetric and its own inverse. Where `a` is `b`, it stands for a quarter turn about X.

    >>> [(g.name, *g.qubits) for g in link_gates([Link(0, X, 1, Z)])]
    [('cx', 1, 0)]
    """

    a: int
    on_a: int
    b: int
    on_b: int


def letter_at(pauli: Pauli, qubit: int) -> int:
    return (pauli.x >> qubit & 1) | (pauli.z >> qubit & 1) << 1


@cache
def _gates_of(link: Link) -> tuple[Gate, ...]:
    a, on_a, b, on_b = link
    if a == b:
        return (gate("sx", a),)
    if on_a != Z and on_b == Z:
        a, on_a, b, on_b = b, on_b, a, on_a
    controlled = gate("c" + LETTERS[on_b].lower(), a, b)
    if on_a == Z:
        return (controlled,)
    basis = gate(TO_Z[LETTERS[on_a]], a)
    undo = inverse([basis])[0]
    assert isinstance(undo, Gate)
    return basis, controlled, undo


def link_gates(links: Iterable[Link]) -> list[Gate]:
    return [each for link in links for each in _gates_of(link)]


@cache
def then(clifford: OneQubitClifford, name: str) -> OneQubitClifford:
    """A one-qubit Clifford followed by a named gate."""
    x, z = (conjugate(image, gate(name, 0)) for image in clifford)
    return x, z


@cache
def shortest_words() -> dict[OneQubitClifford, tuple[str, ...]]:
    """The fewest named gates that make each of the 24 one-qubit Cliffords."""
    words: dict[OneQubitClifford, tuple[str, ...]] = {UNCHANGED: ()}
    queue = [UNCHANGED]
    for clifford in queue:
        for name in ("h", "s", "sdg", "x", "z", "y", "sx", "sxdg"):
            if (longer := then(clifford, name)) not in words:
                words[longer] = (*words[clifford], name)
                queue.append(longer)
    return words


def merge_one_qubit_gates(elements: Iterable[Element]) -> list[Element]:
    """The same elements, with each run of one-qubit gates on a wire written in the fewest.

    >>> merge_one_qubit_gates([gate("h", 0), gate("s", 1), gate("h", 0), gate("s", 1)])
    [Gate(name='z', qubits=(1,))]
    """
    merged: list[Element] = []
    held: dict[int, OneQubitClifford] = {}
    words = shortest_words()

    def flush(wires: Iterable[int]) -> None:
        for wire in wires:
            if wire in held:
                merged.extend(gate(name, wire) for name in words[held.pop(wire)])

    for element in elements:
        if type(element) is Gate and len(element.qubits) == 1:
            (wire,) = element.qubits
            held[wire] = then(held.get(wire, UNCHANGED), element.name)
        else:
            flush(element.qubits if type(element) is Gate else ones(support(element)))
            merged.append(element)
    flush(sorted(held))
    return merged


def gate_cost(elements: Iterable[Element]) -> int:
    """The two-qubit gates, also inside branches and resources. A swap is three."""
    return sum(TWO_QUBIT_COST.get(e.name, 0) for e in walk(elements) if type(e) is Gate)


def gate_depth(elements: Iterable[Element]) -> int:
    """The layers of two-qubit gates, also inside branches and resources. A swap is three."""
    reached: dict[int, int] = {}
    for element in walk(elements):
        if type(element) is Gate and element.name in TWO_QUBIT_COST:
            a, b = element.qubits
            start = max(reached.get(a, 0), reached.get(b, 0))
            reached[a] = reached[b] = start + TWO_QUBIT_COST[element.name]
    return max(reached.values(), default=0)


def ranking(objective: str) -> Callable[[Sequence[Element]], tuple[int, int]]:
    """The key that sorts circuits by `gates` or by `depth`, and breaks ties by the other."""
    first, second = (gate_depth, gate_cost) if objective == "depth" else (gate_cost, gate_depth)
    return lambda elements: (first(elements), second(elements))


def schedule(links: Sequence[Link]) -> list[Link]:
    """The same Clifford in fewer layers. Links commute where they share only equal letters."""
    later: list[list[int]] = [[] for _ in links]
    waiting = [0] * len(links)
    runs: dict[int, tuple[int, list[int], list[int]]] = {}
    load: dict[int, int] = {}
    for i, (a, on_a, b, on_b) in enumerate(links):
        for qubit, letter in {a: on_a, b: on_b}.items():
            current, run, previous = runs.get(qubit, (0, [], []))
            if current != letter:
                run, previous = [], run
            run.append(i)
            runs[qubit] = letter, run, previous
            load[qubit] = load.get(qubit, 0) + 1
            waiting[i] += len(previous)
            for earlier in previous:
                later[earlier].append(i)
    height = [0] * len(links)
    for i in reversed(range(len(links))):
        height[i] = 1 + max((height[j] for j in later[i]), default=0)

    def urgency(i: int) -> tuple[int, int]:
        return -2 * height[i] - load[links[i].a] - load[links[i].b], i

    ready = [i for i, count in enumerate(waiting) if not count]
    ordered: list[Link] = []
    while ready:
        queue, ready, busy = sorted(map(urgency, ready)), [], set[int]()
        while queue:
            i = heapq.heappop(queue)[1]
            a, _, b, _ = links[i]
            if a != b:
                if a in busy or b in busy:
                    ready.append(i)
                    continue
                busy.update((a, b))
            ordered.append(links[i])
            for qubit in {a, b}:
                load[qubit] -= 1
            for j in later[i]:
                waiting[j] -= 1
                if not waiting[j]:
                    heapq.heappush(queue, urgency(j))
    return ordered

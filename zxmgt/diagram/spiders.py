"""The expansion of a gadget-level diagram into a pyzx graph of spiders."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from pyzx.graph.graph_s import GraphS
from pyzx.utils import EdgeType, VertexType

from zxmgt.algebra import HALF_PI, PI, ZERO, Angle, Parity, Pauli
from zxmgt.algebra.angle import quarter_turn_angle
from zxmgt.diagram.diagram import Diagram
from zxmgt.diagram.elements import (
    Barrier,
    Branch,
    Coin,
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
from zxmgt.diagram.gates import quarter_turns
from zxmgt.diagram.inspect import bits_written, symbols
from zxmgt.diagram.phases import NO_PHASE, PI_PHASE, Phase, phase_of, set_phase
from zxmgt.errors import ZxmgtError

Z, X, BOUNDARY = VertexType.Z, VertexType.X, VertexType.BOUNDARY
PLAIN, HADAMARD = EdgeType.SIMPLE, EdgeType.HADAMARD

MAX_GADGETS_PER_CONDITION = 256
HUB_LINE, LEAF_LINE = -1, -2

_Weight = dict[frozenset[str], Fraction]
"""A function of the outcomes, as a sum of multiples of (-1) to the power of a parity."""

_ALWAYS: _Weight = {frozenset(): Fraction(1)}


def _sum(terms: Iterable[tuple[frozenset[str], Fraction]]) -> _Weight:
    total: _Weight = {}
    for bits, share in terms:
        total[bits] = total.get(bits, 0) + share
    return {bits: share for bits, share in total.items() if share}


def _negated_where(weight: _Weight, parity: Phase) -> _Weight:
    return {bits ^ parity.bits: -s if parity.angle else s for bits, s in weight.items()}


def _difference(left: _Weight, right: _Weight) -> _Weight:
    return _sum([*left.items(), *((bits, -share) for bits, share in right.items())])


def _only_where(weight: _Weight, parity: Phase) -> _Weight:
    doubled = _difference(weight, _negated_where(weight, parity))
    return {bits: share / 2 for bits, share in doubled.items()}


class Expansion(GraphS):
    """A pyzx graph that remembers the diagram from which it was made."""

    def __init__(self, source: Diagram) -> None:
        super().__init__()
        self.source = source


class _Wires:
    """A graph that grows from left to right. A wire that is not open holds the state 0."""

    def __init__(self, source: Diagram) -> None:
        qubits = source.qubits
        self.graph = Expansion(source)
        self.element: int | None = None
        self.rows: dict[int, float] = {}
        self.ends = {q: (self.vertex(BOUNDARY, q, 0, "input"), PLAIN) for q in range(qubits)}
        self.graph.set_inputs(tuple(range(qubits)))

    def vertex(
        self, kind: VertexType, line: int, row: float, role: str, phase: Phase = NO_PHASE
    ) -> int:
        vertex = self.graph.add_vertex(kind, line, row)
        if phase:
            set_phase(self.graph, vertex, phase)
        self.graph.set_vdata(vertex, "role", role)
        self.graph.set_vdata(vertex, "element", self.element)
        self.rows[line] = max(row, self.rows.get(line, 0))
        return vertex

    def next_row(self, *lines: int) -> float:
        """The first row that is free on these lines and on all between them."""
        return 1 + max(self.rows.get(line, 0) for line in range(min(lines), max(lines) + 1))

    def open(self, wire: int) -> tuple[int, EdgeType]:
        if wire not in self.ends:
            self.ends[wire] = self.vertex(X, wire, self.next_row(wire), "wire"), PLAIN
        return self.ends[wire]

    def spider(self, wire: int, kind: VertexType, phase: Phase = NO_PHASE, row: float = 0) -> int:
        last, edge = self.open(wire)
        role = "output" if kind == BOUNDARY else "wire"
        vertex = self.vertex(kind, wire, max(row, self.next_row(wire)), role, phase)
        self.graph.add_edge((last, vertex), edge)
        self.ends[wire] = vertex, PLAIN
        return vertex

    def close(self, wire: int, value: Phase) -> None:
        self.spider(wire, X, value)
        del self.ends[wire]

    def hadamard(self, wire: int) -> None:
        last, edge = self.open(wire)
        kind = self.graph.type(last)
        if kind != BOUNDARY and not self.graph.vertex_degree(last):
            self.graph.set_type(last, X if kind == Z else Z)
        else:
            self.ends[wire] = last, PLAIN if edge == HADAMARD else HADAMARD

    def turn_y(self, axis: Pauli, angle: Angle) -> None:
        """A quarter turn forwards takes each Y of an axis to Z; one backwards undoes that."""
        for wire in axis.qubits:
            if axis.letter(wire) == "Y":
                self.spider(wire, X, Phase(angle))

    def turn(self, axis: Pauli, phase: Phase) -> None:
        """Rotate each qubit of an axis by itself, about its own letter."""
        self.turn_y(axis, HALF_PI)
        for wire in axis.qubits:
            self.spider(wire, X if axis.letter(wire) == "X" else Z, phase)
        self.turn_y(axis, -HALF_PI)

    def pauli(self, axis: Pauli, parity: Phase) -> None:
        for wire in axis.qubits:
            for kind, mask in ((Z, axis.z), (X, axis.x)):
                if mask >> wire & 1:
                    self.spider(wire, kind, parity)

    def legs(self, axis: Pauli, *lines: int) -> tuple[list[int], float]:
        """A column of spiders that each copy one letter of an axis, and the column's row."""
        for wire in axis.qubits:
            self.open(wire)
        self.turn_y(axis, HALF_PI)
        row = self.next_row(*axis.qubits, *lines)
        legs = [self.spider(q, X if axis.letter(q) == "X" else Z, row=row) for q in axis.qubits]
        span = [*axis.qubits, *lines]
        self.rows.update(dict.fromkeys(range(min(span), max(span) + 1), row))
        self.turn_y(axis, -HALF_PI)
        return legs, row

    def hub(self, axis: Pauli, parity: Phase) -> int:
        """An X spider whose further leg carries the value of an axis, plus a parity."""
        legs, row = self.legs(axis, HUB_LINE)
        hub = self.vertex(X, HUB_LINE, row + 0.5, "hub", parity + Phase(PI * axis.sign))
        self.rows[HUB_LINE] = row
        for leg in legs:
            self.graph.add_edge((leg, hub), PLAIN if self.graph.type(leg) == Z else HADAMARD)
        return hub

    def rotation(self, axis: Pauli, angle: Angle, hub: Phase = NO_PHASE) -> None:
        phase = Phase(-angle if axis.sign else angle)
        if axis.weight <= 1 and not hub:
            self.turn(axis, phase)
        elif axis.weight:
            centre = self.hub(axis.unsigned, hub)
            leaf = self.vertex(Z, LEAF_LINE, self.graph.row(centre), "leaf", phase)
            self.graph.add_edge((centre, leaf))

    def gate(self, gate: Gate) -> None:
        first, last = gate.qubits[0], gate.qubits[-1]
        if gate.name == "h":
            self.hadamard(first)
        elif gate.name == "swap":
            self.ends[first], self.ends[last] = self.open(last), self.open(first)
            self.rows[first] = self.rows[last] = self.next_row(first, last)
        elif first != last:
            letter = gate.name[1].upper()
            legs, _ = self.legs(Pauli.on(first, "Z") * Pauli.on(last, letter))
            self.graph.add_edge((legs[0], legs[1]), PLAIN if letter == "X" else HADAMARD)
        elif gate.name == "y":
            self.pauli(Pauli.on(first, "Y"), PI_PHASE)
        else:
            for axis, turns in quarter_turns(gate) or ():
                self.rotation(axis, quarter_turn_angle(turns))

    def release(self, wire: int, value: Phase) -> None:
        """Close a wire. If it has just been measured to that value, one spider does both."""
        graph = self.graph
        last, edge = self.open(wire)
        hubs = [v for v in graph.neighbors(last) if graph.vdata(v, "role") == "hub"]
        if not (
            edge == PLAIN
            and graph.type(last) == Z
            and [(graph.vertex_degree(hub), phase_of(graph, hub)) for hub in hubs] == [(1, value)]
        ):
            self.close(wire, value)
            return
        graph.set_type(last, X)
        set_phase(graph, last, value)
        graph.remove_vertex(hubs[0])
        del self.ends[wire]

    def finish(self, qubits: int) -> GraphS:
        self.element = None
        for wire in sorted(self.ends.keys() - range(qubits)):
            self.close(wire, NO_PHASE)
        for wire in range(qubits):
            self.open(wire)
        row = 1 + max(self.rows.values(), default=0)
        self.graph.set_outputs(tuple(self.spider(q, BOUNDARY, row=row) for q in range(qubits)))
        return self.graph


class _Expander:
    """Gives outcomes their variables, and turns conditions into gadgets."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self.wires = _Wires(diagram)
        prepared = diagram.input.rotations if diagram.input else ()
        self.taken = set(symbols(diagram.elements + prepared))
        self.held = dict.fromkeys(bits_written(diagram.elements), NO_PHASE)

    def variable(self, name: str) -> Phase:
        stem, bracket, index = name.partition("[")
        copies = 1
        while name in self.taken:
            copies += 1
            name = f"{stem}_{copies}{bracket}{index}"
        self.taken.add(name)
        self.wires.graph.var_registry.set_type(name, True)
        return Phase(ZERO, frozenset([name]))

    def write(self, bit: int) -> Phase:
        self.held[bit] = self.variable(self.diagram.bit_name(bit))
        return self.held[bit]

    def read(self, parity: Parity) -> Phase:
        values = (self.held[bit] if bit in self.held else self.write(bit) for bit in parity.bits)
        return sum(values, PI_PHASE if parity.constant else NO_PHASE)

    def add(self, element: Element) -> None:
        wires = self.wires
        match element:
            case Gate():
                wires.gate(element)
            case Controlled(control, target):
                hubs = wires.hub(control, NO_PHASE), wires.hub(target, NO_PHASE)
                wires.graph.add_edge(hubs, HADAMARD)
            case Rotation(axis, angle, hub):
                wires.rotation(axis, angle, self.read(hub))
            case Measure(axis, bit):
                wires.hub(axis, self.write(bit))
            case Coin(bit):
                self.write(bit)
            case Resource(qubits, body):
                for wire in qubits:
                    wires.open(wire)
                for inner in body:
                    self.add(inner)
            case Release(wire, value):
                wires.release(wire, self.read(value))
            case Reset(wire) if wire in wires.ends:
                wires.close(wire, self.variable(f"reset{wires.element}"))
            case Correction() | Branch():
                self.conditional([element], _ALWAYS)

    def conditional(self, elements: Sequence[Element], weight: _Weight) -> None:
        """Add unitary elements, with each of their angles multiplied by `weight`."""
        for element in elements if weight else ():
            match element:
                case Branch(tests, body, otherwise):
                    holds = weight
                    for test in tests:
                        holds = self.restricted(holds, test)
                    self.conditional(body, holds)
                    self.conditional(otherwise, _difference(weight, holds))
                case Correction(axis, angle, parity):
                    self.weighted(axis, angle, self.restricted(weight, parity))
                case Rotation(axis, angle, hub):
                    self.weighted(axis, angle, _negated_where(weight, self.read(hub)))
                case Gate() | Controlled():
                    for axis, turns in quarter_turns(element) or ():
                        self.weighted(axis, quarter_turn_angle(turns), weight)
                case Barrier():
                    pass
                case _ if weight == _ALWAYS:
                    self.add(element)
                case _:
                    raise ZxmgtError(
                        f"element {self.wires.element} has a {type(element).__name__.lower()} "
                        "under a condition, which no Boolean phase can express; "
                        "only gates and rotations may be conditional at the spider level"
                    )

    def restricted(self, weight: _Weight, test: Parity) -> _Weight:
        weight = _only_where(weight, self.read(test))
        if len(weight) > MAX_GADGETS_PER_CONDITION:
            raise ZxmgtError(
                f"the condition of element {self.wires.element} tests so many bits that each gate "
                f"under it needs more than {MAX_GADGETS_PER_CONDITION} gadgets"
            )
        return weight

    def weighted(self, axis: Pauli, angle: Angle, weight: _Weight) -> None:
        signed = [(bits, share) for bits, share in weight.items() if bits]
        if len(signed) == 1 and (angle * signed[0][1]).quarter_turns is not None:
            # P(+-t) at a Clifford t is P(t), then a Pauli or nothing where the sign is minus.
            fixed = (angle * sum(weight.values(), Fraction(0))).reduced()
            odd = (angle * signed[0][1]).quarter_turns in (1, 3)
            parity = Phase(ZERO, signed[0][0]) if odd else NO_PHASE
            if fixed == PI:
                parity += PI_PHASE
            elif fixed:
                self.wires.rotation(axis, fixed)
            if parity:
                self.wires.pauli(axis, parity)
            return
        for bits, share in weight.items():
            self.wires.rotation(axis, angle * share, Phase(ZERO, bits))


def to_graph(diagram: Diagram, *, with_input: bool = False) -> GraphS:
    """The pyzx graph that means the same map as a diagram, up to a scalar, on every outcome.

    Each outcome is a Boolean phase variable named after its bit; a bit that is written again gets
    a new one (`m0_2`), and so does the unseen outcome of a reset. A rotation is a gadget with its
    angle on the leaf and its parity on the hub. A rotation by t where a parity q is 1 is the pair
    P(t/2) P(-(-1)^q t/2), so no phase needs a product of variables.

    Wire k lies at `qubit` k, hubs at -1 and leaves at -2. A vertex's data has its `role` (input,
    output, wire, hub or leaf) and the index of its `element`, which is None outside them all.

    Args:
        with_input: Start by projecting onto the stabilizers of `diagram.input`, and applying
            its rotations.

    Raises:
        ZxmgtError: For a measurement or a reset under a condition.

    >>> graph = to_graph(Diagram(1, (Rotation(Pauli.parse("Z"), HALF_PI, Parity.of(0)),)))
    >>> [(graph.vdata(v, "role"), str(phase_of(graph, v))) for v in graph.vertices()][1:-1]
    [('wire', '0'), ('hub', 'pi*(m0)'), ('leaf', 'pi/2')]
    """
    expander = _Expander(diagram)
    if with_input and diagram.input is not None:
        for stabilizer in diagram.input.stabilizers:
            expander.wires.hub(stabilizer, NO_PHASE)
        for rotation in diagram.input.rotations:
            expander.add(rotation)
    for index, element in enumerate(diagram.elements):
        expander.wires.element = index
        expander.add(element)
    return expander.wires.finish(diagram.qubits)

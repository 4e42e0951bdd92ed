"""The same teleportation with another V: the paper's, or the cheapest that a search finds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from zxmgt.algebra import HALF_PI, PI, Parity, Pauli
from zxmgt.algebra.pauli import product
from zxmgt.diagram import Diagram, Gate, Release, Resource, Rotation
from zxmgt.diagram.gates import frame_of
from zxmgt.protocol.outcomes import LEVELS, outcome_levels
from zxmgt.protocol.protocol import HiddenCode, Protocol, Replacement
from zxmgt.rewrite.rewriter import GadgetRule, Rewriter
from zxmgt.synthesis.effort import Effort
from zxmgt.synthesis.links import gate_cost, merge_one_qubit_gates, ranking
from zxmgt.synthesis.lowering import lower
from zxmgt.synthesis.redecode import Decoding, Readout, placed, redecode, relabelled, substitute
from zxmgt.synthesis.standard_form import decoder

RULES = (redecode,)


def find_decoding(protocol: Protocol) -> tuple[int, Decoding] | None:
    """Where a protocol for one gate opens its resource, and how it decodes."""
    diagram = protocol.diagram
    if protocol.code is None or protocol.teleportation is None:
        return None
    position = next(i for i, each in enumerate(diagram.elements) if isinstance(each, Resource))
    decoding = Decoding.at(diagram.elements, position, diagram.qubits)
    return None if decoding is None else (position, decoding)


def rewritten(protocol: Protocol, rule: GadgetRule, *at: int, **options: Any) -> Protocol:
    """The protocol with one more step in its diagram and its proof. The circuit stays as it is."""
    work = Rewriter(protocol.diagram)
    work.apply(rule, *at, **options)
    step, proof = work.proof(), protocol.proof
    assert step is not None
    if proof is not None:
        proof = replace(proof, steps=proof.steps + step.steps, end=step.end)
    return replace(protocol, diagram=step.end, proof=proof)


def _code(old: HiddenCode, decoding: Decoding, readout: Readout) -> HiddenCode:
    size, data = len(decoding.bits), decoding.data_qubits
    resource_first = [*range(size, size + data), *[0] * (decoding.width - data)]
    for k, wire in enumerate(decoding.resource.qubits):
        resource_first[wire] = k
    operators = [operator.placed(resource_first) for operator in decoding.operators]
    measured = tuple(each for _, each in sorted(zip(decoding.bits, operators, strict=False)))
    heralded = [replace(each, hub=substitute(each.hub, readout.outcomes)) for each in old.heralded]
    for each in readout.byproducts:
        # Two quarter turns, which cancel or add up to the Pauli.
        heralded += [Rotation(each.axis, HALF_PI), Rotation(each.axis, -HALF_PI, each.parity)]
    logicals = tuple(operators[size::2]), tuple(operators[size + 1 :: 2])
    return HiddenCode(size, data, measured, measured, *logicals, tuple(heralded))


def _replacements(protocol: Protocol, readout: Readout) -> tuple[Replacement, ...]:
    """The stabilizers that are still the whole correction of an outcome."""
    operators = dict(protocol.replacements)
    replacements = []
    for bit in sorted(readout.outcomes):
        feeds = [old for old, parity in readout.outcomes.items() if bit in parity.bits]
        if feeds and all(old in operators for old in feeds):
            operator = tuple(each for old in feeds for each in operators[old])
            if all(each.angle == PI for each in operator):
                axis = product([each.axis for each in operator], (1 << len(operator)) - 1)
                operator = operator if len(feeds) == 1 else (Rotation(axis.unsigned, PI),)
            replacements.append(Replacement(bit, operator))
    return tuple(replacements)


def with_decoder(
    protocol: Protocol, gates: Sequence[Gate], wires: Sequence[int] | None = None
) -> Protocol:
    """The protocol with another V, given up to Paulis, and with its resource on these wires."""
    found, code, teleportation = find_decoding(protocol), protocol.code, protocol.teleportation
    assert found is not None and code is not None and teleportation is not None
    position, old = found
    moved = old.placed(old.resource.qubits if wires is None else wires)
    merged = merge_one_qubit_gates(moved.signed(gates))
    new = replace(moved, gates=tuple(each for each in merged if isinstance(each, Gate)))
    readout = moved.read_through(new.gates)
    assert isinstance(readout, Readout)
    result = rewritten(protocol, redecode, position, gates=new.gates, wires=new.resource.qubits)

    # The feedforward keeps its gates, under conditions that are written in the new outcomes.
    lowered = protocol.circuit.elements
    start = next(i for i, each in enumerate(lowered) if isinstance(each, Resource))
    preparation = lower(result.diagram.with_elements([new.resource])).elements
    rest = relabelled(lowered[_feedforward_start(protocol.circuit) :], readout.outcomes)
    elements = [*lowered[:start], *preparation, *new.gates, *new.ending, *readout.byproducts, *rest]

    data = (1 << new.data_qubits) - 1
    order = sorted(range(len(new.bits)), key=new.bits.__getitem__)
    measured = [new.operators[k] for k in order]
    return replace(
        result,
        circuit=result.diagram.with_elements(elements),
        code=_code(code, new, readout),
        replacements=_replacements(protocol, readout),
        teleportation=replace(
            teleportation,
            resource=new.resource,
            generators=tuple((m.unsigned.masked(~data), m.masked(data)) for m in measured),
            decoder=new.gates,
            wires=tuple(new.resource.qubits[k] for k in order),
        ),
    )


def _standard_decoder(decoding: Decoding) -> list[Gate]:
    """Steps 3 and 4 of Algorithm 1, with the resource first as in the paper."""
    size, data = len(decoding.bits), decoding.data_qubits
    by_bit = sorted(range(size), key=decoding.bits.__getitem__)
    wires = [*(decoding.resource.qubits[k] for k in by_bit), *range(data)]
    positions = [wires.index(wire) if wire in wires else 0 for wire in range(decoding.width)]
    operators = [operator.placed(positions) for operator in decoding.operators]
    circuit = decoder(
        [operators[k] for k in by_bit],
        logical_x=operators[size::2],
        logical_z=operators[size + 1 :: 2],
        qubits=size + data,
    )
    return [each for g in circuit.elements if isinstance(each := placed(g, wires), Gate)]


def standard_form_cost(protocol: Protocol) -> int:
    """The two-qubit gates of the paper's V for a protocol of one gate.

    >>> import zxmgt
    >>> standard_form_cost(zxmgt.build("t"))
    1
    """
    found = find_decoding(protocol)
    return 0 if found is None else gate_cost(_standard_decoder(found[1]))


def by_standard_form(protocol: Protocol) -> Protocol:
    """The protocol with the V of Algorithm 1: the standard-form decoder of its hidden code."""
    found = find_decoding(protocol)
    return protocol if found is None else with_decoder(protocol, _standard_decoder(found[1]))


def _measured_group_is_forced(decoding: Decoding) -> bool:
    """Whether no other pairing of axes, and no stabilizer of the resource, could part it more."""
    rotations = [each for each in decoding.resource.body if isinstance(each, Rotation)]
    size = len(decoding.bits)
    if any(
        not each.support & (1 << decoding.data_qubits) - 1 for each in decoding.operators[:size]
    ):
        return False
    if len({qubit for each in rotations for qubit in each.axis.qubits}) == len(rotations) == size:
        return all(each.axis.weight == 1 for each in rotations) and not decoding.spares
    # Angles that differ by a sign or by a Clifford could change partners.
    kinds = {frozenset(((r.angle * 4).reduced(), (r.angle * -4).reduced())) for r in rotations}
    return len(kinds) == len(rotations) and not decoding.spares


def lower_bound(protocol: Protocol) -> int:
    """No V that teleports this gate from this resource has fewer two-qubit gates.

    Pass the protocol as it was built, before any search.

    >>> import zxmgt
    >>> lower_bound(zxmgt.build("ccz"))
    3
    """
    from zxmgt.synthesis.gadget_search.bound import fewest_gates

    found = find_decoding(protocol)
    if found is None:
        return 0
    decoding = found[1]
    data = (1 << decoding.data_qubits) - 1
    measured = [each for each in decoding.operators[: len(decoding.bits)] if each.support & data]
    return fewest_gates(measured, decoding.data_qubits, forced=_measured_group_is_forced(decoding))


def outcome_prices(diagram: Diagram) -> dict[int, int]:
    """For each outcome that needs more than a Pauli: 1 for a Clifford, 2 for anything else."""
    levels = outcome_levels(diagram).items()
    return {bit: LEVELS.index(level) for bit, level in levels if level != "pauli"}


def dear_outcomes(prices: dict[int, int], outcomes: dict[int, Parity]) -> tuple[int, int]:
    """How many new outcomes need a correction that is not Clifford, and one that is not Pauli."""
    non_clifford, non_pauli = (
        len({bit for old in outcomes if prices.get(old, 0) >= least for bit in outcomes[old].bits})
        for least in (2, 1)
    )
    return non_clifford, non_pauli


def _cheapest_decoder(
    decoding: Decoding, prices: dict[int, int], bound: int, effort: Effort
) -> list[Gate]:
    from zxmgt.synthesis.gadget_search import Gadget, search_decoders

    data, wires = decoding.data_qubits, decoding.resource.qubits
    base = frame_of((e for e in decoding.resource.body if isinstance(e, Gate)), decoding.width)
    pairs = zip(decoding.bits, decoding.operators, strict=False)
    random = {bit: operator for bit, operator in pairs if operator.support & (1 << data) - 1}
    gadget = Gadget(
        data,
        wires,
        tuple(base.push(Pauli.on(wire, "Z")) for wire in wires),
        tuple(random.values()),
        tuple(prices.get(bit, 0) for bit in random),
    )
    before = dear_outcomes(prices, {bit: Parity.of(bit) for bit in decoding.bits})

    best, score = list(decoding.gates), ranking(effort.objective)
    for gates in search_decoders(gadget, effort):
        if score(gates) >= score(best):
            continue
        readout = decoding.read_through(gates)
        assert isinstance(readout, Readout), readout
        # A qubit that only held a stabilizer may come to share an outcome with another.
        after = zip(dear_outcomes(prices, readout.outcomes), before, strict=True)
        if all(now <= then + len(wires) - len(random) for now, then in after):
            best = gates
        if effort.objective == "gates" and gate_cost(best) == bound:
            break
    return best


def _feedforward_start(diagram: Diagram) -> int:
    return 1 + max(i for i, each in enumerate(diagram.elements) if isinstance(each, Release))


def _with_cheaper_feedforward(protocol: Protocol, effort: Effort) -> Protocol:
    from zxmgt.synthesis.shared_ladders import cheaper_feedforward

    diagram, circuit = protocol.diagram, protocol.circuit
    corrections = diagram.elements[_feedforward_start(diagram) :]
    start = _feedforward_start(circuit)
    choices = circuit.elements[start:], cheaper_feedforward(corrections, diagram.qubits, effort)
    gates = min(choices, key=ranking(effort.objective))
    return replace(protocol, circuit=circuit.with_elements([*circuit.elements[:start], *gates]))


def by_search(protocol: Protocol, effort: Effort) -> Protocol:
    """The protocol with the cheapest V and feedforward that a search finds, and a lower bound.

    The resource stays as it is, and no outcome needs a dearer correction than before.

    >>> import zxmgt
    >>> found = by_search(zxmgt.build("ZZZZ(pi/4) XXZZ(pi/4)"), Effort(2))
    >>> found.report()["two_qubit_gates"]
    7
    """
    found = find_decoding(protocol)
    if found is None:
        return protocol
    decoding, bound = found[1], lower_bound(protocol)
    gates = list(decoding.gates)
    if gate_cost(gates) > bound or effort.objective == "depth":
        gates = _cheapest_decoder(decoding, outcome_prices(protocol.diagram), bound, effort)
    if gates != list(decoding.gates):
        protocol = with_decoder(protocol, gates)
    if not effort.expired:
        protocol = _with_cheaper_feedforward(protocol, effort)
    facts = {**protocol.facts, "lower_bound": bound, "optimal": gate_cost(gates) == bound}
    return replace(protocol, facts=facts)

"""A deterministic protocol for a whole circuit."""

from collections.abc import Sequence

from zxmgt.collector import collector_paused
from zxmgt.diagram import Diagram, Measure, Rotation
from zxmgt.errors import ZxmgtError
from zxmgt.protocol.circuit_feedforward import find_units, learns_on_the_way, teleport_units
from zxmgt.protocol.controlled_gates import gather_controlled_gates
from zxmgt.protocol.gather import gather_layers
from zxmgt.protocol.priority import named_axes, put_dearest_first
from zxmgt.protocol.protocol import Protocol
from zxmgt.rewrite.cliffords import extract
from zxmgt.rewrite.fusion import fuse_all
from zxmgt.rewrite.inject import inject_all, spare_quarter_turn
from zxmgt.rewrite.merging import unfuse
from zxmgt.rewrite.moves import defer_measurements, final_measurements
from zxmgt.rewrite.rewriter import Rewriter
from zxmgt.synthesis.effort import Effort, part_of
from zxmgt.synthesis.lowering import lower

RESOURCES = ("single", "ccz", "block")

PROOF_ELEMENTS = 5000
"""By default a proof is recorded for circuits of up to this many elements."""


def _defer_final_measurements(work: Rewriter) -> None:
    final = final_measurements(work.elements) if Measure in map(type, work.elements) else []
    if final and final[0] != len(work.elements) - len(final):
        work.apply(defer_measurements, *final)


def _reduce_to_t(work: Rewriter) -> None:
    spares = {
        position: spare
        for position, element in enumerate(work.elements)
        if type(element) is Rotation
        and element.angle.eighth_turns in (3, 5)
        and (spare := spare_quarter_turn(element))
    }
    for position in work.sweep_back(reversed(spares)):
        work.apply(unfuse, position, angle=spares[position])
        work.apply(extract, position)


def _search(work: Rewriter, effort: Effort) -> None:
    if effort.level > 1:
        from zxmgt.synthesis.circuit_search import optimise

        optimise(work, effort)
        work.tidy()


@collector_paused()
def compile_diagram(
    source: Diagram,
    *,
    resources: str = "single",
    max_width: int = 8,
    pauli_on: Sequence[int] = (),
    effort: Effort,
    proof: bool | None = None,
) -> Protocol:
    """Fuse the circuit's gadgets, simplify their feedforward, and teleport them."""
    if resources not in RESOURCES:
        raise ZxmgtError(f"the resources are one of {', '.join(RESOURCES)}, not {resources!r}")
    if max_width < 1:
        raise ZxmgtError(f"a resource state has at least one qubit, not {max_width}")
    if pauli_on and resources != "single":
        raise ZxmgtError("qubits can be named for Pauli corrections with single resources only")
    work = Rewriter(
        source, record=len(source.elements) <= PROOF_ELEMENTS if proof is None else proof
    )
    _defer_final_measurements(work)
    blocks = {} if resources == "single" else gather_controlled_gates(work)
    if resources == "block":
        # The CX gates inside each Toffoli have cancelled; its gadgets may now join any layer.
        blocks.clear()
    work.progress = part_of(effort.progress, 0, 0.5) if effort.level == 1 else None
    fuse_all(work, blocks)
    named = named_axes(work, pauli_on) if pauli_on else {}
    if resources == "single":
        _search(work, effort)
    _reduce_to_t(work)
    simplify = source.input is not None or learns_on_the_way(work)
    if simplify:
        put_dearest_first(work, named, blocks)
    layers = gather_layers(work, max_width) if resources == "block" else {}
    if blocks:
        layers = {k: len(blocks[id(e)]) for k, e in enumerate(work.elements) if id(e) in blocks}
    units = find_units(work, layers, simplify=simplify) if simplify or layers else []
    before = None
    if any(unit.flippers for unit in units):
        usual = Rewriter(work.diagram(), record=False)
        kept = [unit._replace(flippers=()) for unit in units if len(unit.layer) != 1]
        teleport_units(usual, kept)
        before = usual.diagram()
    replacements = teleport_units(work, units)
    if resources != "single":
        # The search would scatter a layer's gadgets, so it waits until they are teleported.
        _search(work, effort)
    work.progress = part_of(effort.progress, 0.5, 0.9) if effort.level == 1 else None
    inject_all(work, source.bits)
    diagram = work.diagram()
    return Protocol(
        source,
        diagram,
        lower(diagram),
        proof=work.proof(),
        replacements=tuple(replacements),
        before_simplifying=before,
    )

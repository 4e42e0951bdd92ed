"""Teleporting the corrections that are themselves magic."""

from dataclasses import replace

from zxmgt.protocol.protocol import Protocol
from zxmgt.rewrite.inject import descend_all
from zxmgt.rewrite.rewriter import Rewriter
from zxmgt.synthesis.lowering import lower


def with_corrections_teleported(protocol: Protocol) -> Protocol:
    """The protocol with each dyadic non-Clifford correction teleported in turn."""
    work = Rewriter(protocol.diagram, record=protocol.proof is not None)
    descend_all(work)
    diagram, more, proof = work.diagram(), work.proof(), protocol.proof
    if diagram.outcomes == protocol.diagram.outcomes:
        return protocol
    if proof is not None and more is not None:
        proof = replace(proof, steps=proof.steps + more.steps, end=diagram)
    return replace(protocol, diagram=diagram, circuit=lower(diagram), proof=proof)

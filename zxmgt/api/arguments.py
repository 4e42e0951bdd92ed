"""Arguments that may be given as text or as the engine's own values."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from zxmgt.diagram import Diagram, State
from zxmgt.diagram.validity import faults
from zxmgt.errors import ZxmgtError
from zxmgt.formats.notation import parse_rotations, parse_state
from zxmgt.protocol.protocol import Protocol
from zxmgt.synthesis.effort import Effort

StateLike = str | os.PathLike[str] | State
CouplingLike = str | os.PathLike[str]


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Say which argument an error is about."""
    try:
        yield
    except ZxmgtError as error:
        raise ZxmgtError(f"{what}: {error}") from None


def checked(diagram: Diagram) -> Diagram:
    for fault in faults(diagram):
        raise ZxmgtError(fault)
    return diagram


def as_rotations(value: str | Diagram, what: str, qubits: int | None = None) -> Diagram:
    with reading(what):
        return (
            checked(value) if isinstance(value, Diagram) else parse_rotations(value, qubits=qubits)
        )


def as_state(value: StateLike, qubits: int, what: str) -> State:
    with reading(what):
        state = value if isinstance(value, State) else parse_state(value, qubits)
        checked(Diagram(qubits, input=state))
    return state


def with_input(diagram: Diagram, value: StateLike | None) -> Diagram:
    """The diagram on a stated input. An input of which nothing is known is no input."""
    if value is None:
        return diagram
    state = as_state(value, diagram.qubits, "the input")
    return replace(diagram, input=state if state.stabilizers else None)


def stages(effort: Effort, coupling: CouplingLike | None) -> tuple[Effort, Effort]:
    """The settings of the search for fewer gates and of routing, which has far more to save."""
    return (effort, effort) if coupling is None else effort.split(0.2)


def finished(
    protocol: Protocol, effort: Effort, *, teleport_corrections: bool, coupling: CouplingLike | None
) -> Protocol:
    """The last steps that `build` and `compile_circuit` share."""
    if teleport_corrections:
        from zxmgt.protocol.descent import with_corrections_teleported

        protocol = with_corrections_teleported(protocol)
    if coupling is None:
        return protocol
    from zxmgt.formats.coupling import parse_coupling
    from zxmgt.protocol.routed import route

    circuit = protocol.circuit
    return route(protocol, parse_coupling(coupling, circuit.qubits, circuit.ancillas), effort)

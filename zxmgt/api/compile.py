"""`compile_circuit` and `compile_many`: protocols for whole circuits."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal

from zxmgt.api.arguments import CouplingLike, StateLike, checked, finished, stages, with_input
from zxmgt.collector import collector_paused
from zxmgt.diagram import Coin, Diagram, Rotation
from zxmgt.diagram.inspect import walk
from zxmgt.errors import ZxmgtError
from zxmgt.formats.source import read_circuit
from zxmgt.protocol.compile import compile_diagram
from zxmgt.protocol.protocol import Protocol
from zxmgt.synthesis.effort import Effort, Progress, part_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

Circuit = str | os.PathLike[str] | Diagram


def _plain(diagram: Diagram) -> Diagram:
    if diagram.ancillas:
        raise ZxmgtError("this diagram is a protocol already; compile its source")
    for element in walk(diagram.elements):
        if isinstance(element, Coin) or (isinstance(element, Rotation) and element.hub):
            raise ZxmgtError(f"a circuit has no coins or hubs; write {element} as a Branch")
    return diagram


def compile_circuit(
    circuit: Circuit,
    *,
    input: StateLike | None = None,
    resources: str = "single",
    max_width: int = 8,
    pauli_on: Sequence[int] = (),
    teleport_corrections: bool = False,
    effort: int = 1,
    seed: int = 0,
    objective: Literal["gates", "depth"] = "gates",
    time_limit: float | None = None,
    coupling: CouplingLike | None = None,
    proof: bool | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Protocol:
    """Fuse a circuit's rotations through its Cliffords, and teleport those that remain.

    >>> protocol = compile_circuit("qreg q[2]; t q[0]; cx q[0], q[1]; t q[0]; t q[1];")
    >>> protocol.report()["resource_rotations"]
    1

    Args:
        circuit: QASM 2, QASM 3 or `.qc`, as text or a path; or a diagram.
        input: What is known of the input. Its stabilizers remove rotations and make corrections
            Pauli (Theorem 4), and the protocol is then right for that input only.
        resources: `single` for one-qubit states, `ccz` for CCZ and CS states too, or `block` for
            one state a commuting layer.
        max_width: The most qubits in one `block` state.
        pauli_on: Qubits whose first rotation must have a Pauli correction.
        teleport_corrections: Teleport non-Clifford corrections of dyadic angles in turn.
        effort: 1 is the fast path; 2 and 3 search for fewer two-qubit gates.
        objective: What that search lowers: two-qubit `gates` or their `depth`.
        time_limit: Seconds after which the search returns the best that it has.
        coupling: The pairs of qubits that may share a gate; see docs/connectivity.md.
        proof: Whether to record the rewrites; by default, for up to 5,000 gates.
        executor: Where the search's restarts run.
        progress: Called with the fraction of the work that is done.

    Raises:
        ZxmgtError: With the line, the column and the cause, for a circuit that cannot be read.
    """
    read_by = 0.3 if effort == 1 and coupling is None else 0.02
    searching = part_of(progress, read_by, 0.98)
    settings = Effort(effort, seed, objective, time_limit, executor, searching)
    search, routing = stages(settings, coupling)
    with collector_paused():
        if isinstance(circuit, Diagram):
            source = _plain(checked(circuit))
        else:
            source = read_circuit(circuit, progress=part_of(progress, 0, read_by))
    protocol = compile_diagram(
        with_input(source, input),
        resources=resources,
        max_width=max_width,
        pauli_on=pauli_on,
        effort=search,
        proof=proof,
    )
    return finished(protocol, routing, teleport_corrections=teleport_corrections, coupling=coupling)


def _attempt(circuit: Circuit, options: dict[str, Any]) -> Protocol | ZxmgtError:
    try:
        return compile_circuit(circuit, **options)
    except ZxmgtError as error:
        return ZxmgtError(str(error))


def compile_many(
    circuits: Iterable[Circuit], *, executor: Executor | None = None, **options: Any
) -> list[Protocol | ZxmgtError]:
    """Compile each circuit, on any `concurrent.futures` executor, with the same results as in turn.

    A circuit that is refused gives its error in its place, and does not stop the rest.

    >>> [type(each).__name__ for each in compile_many(["qreg q[1]; t q[0];", "qreg q[1]; t r;"])]
    ['Protocol', 'ZxmgtError']

    Args:
        options: Those of `compile_circuit`, for every circuit.
    """
    if executor is None:
        return [_attempt(circuit, options) for circuit in circuits]
    futures = [executor.submit(_attempt, circuit, options) for circuit in circuits]
    return [future.result() for future in futures]

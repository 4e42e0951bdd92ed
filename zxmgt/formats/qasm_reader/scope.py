"""What a program has declared so far, and how much of each limit it has used."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from zxmgt.algebra import PI, Angle
from zxmgt.diagram import Register
from zxmgt.errors import ZxmgtError
from zxmgt.formats.expression import Value
from zxmgt.formats.limits import MAX_BITS, MAX_GATES, MAX_QUBITS
from zxmgt.formats.qasm_reader.definitions import Definition
from zxmgt.formats.qasm_reader.library import Standard
from zxmgt.formats.qasm_reader.scratch import Scratch
from zxmgt.formats.qasm_reader.steps import TOO_MANY_GATES
from zxmgt.formats.scanner import quoted

_CONSTANTS: dict[str, Value] = {
    **dict.fromkeys(("pi", "π"), PI),
    **dict.fromkeys(("tau", "τ"), PI * 2),
    **dict.fromkeys(("euler", "ℇ"), Angle.radians(math.e)),
    "true": 1,
    "false": 0,
}


class Wires:
    """The qubits, or the bits, of a program."""

    __slots__ = ("count", "limit", "named", "noun", "registers")

    def __init__(self, noun: str, limit: int) -> None:
        self.noun = noun
        self.limit = limit
        self.count = 0
        self.registers: list[Register] = []
        self.named: dict[str, Sequence[int]] = {}

    def add(self, name: str, size: int) -> None:
        if self.count + size > self.limit:
            raise ZxmgtError(
                f"this takes the circuit past the limit of {self.limit:,} {self.noun}s"
            )
        self.named[name] = range(self.count, self.count + size)
        self.count += size
        if size:
            self.registers.append(Register(name, size))


class Scope:
    """The names of one program. Gates have their own, so a register may be called `t`.

    Attributes:
        gates: The file's own gates; None for one that is opaque.
        local: The names that live only until their block ends, as a loop's variable does,
            each with the number of times that it has been read.
        local_reads: Counts look-ups of local names. What depends on none can be remembered.
        size: The gates so far, with one more for each pass of a loop that adds none.
        physical: The number of qubits that `$0`, `$1` and so on reach.
    """

    def __init__(self) -> None:
        self.qubits = Wires("qubit", MAX_QUBITS)
        self.bits = Wires("bit", MAX_BITS)
        self.scratch = Scratch()
        self.values: dict[str, Value] = {}
        self.gates: dict[str, Standard | Definition | None] = {}
        self.local: dict[str, int] = {}
        self.local_reads = 0
        self.size = 0
        self.physical = 0

    def declares(self, name: str) -> bool:
        return (
            name in self.bits.named
            or name in self.qubits.named
            or name in self.values
            or name in self.scratch.widths
        )

    def knows(self, name: str) -> bool:
        return name in _CONSTANTS or self.declares(name)

    def note_read(self, name: str) -> None:
        if name in self.local:
            self.local[name] += 1
            self.local_reads += 1

    def note_change(self) -> None:
        """Record a look-up of something that may differ when the same text is read again."""
        self.local_reads += 1
        for name in self.local:
            self.local[name] += 1

    def value(self, name: str) -> Value:
        if name in self.values:
            self.note_read(name)
            return self.values[name]
        if name in _CONSTANTS:
            # Any constant but pi may be declared again later, with another value.
            self.local_reads += _CONSTANTS[name] is not PI
            return _CONSTANTS[name]
        if self.declares(name):
            raise ZxmgtError(f"{quoted(name)} is not a constant, and one is needed here")
        if not name.isascii() and len(name) == 1 and name.encode("cp1252", errors="ignore"):
            raise ZxmgtError(
                f"{quoted(name)} is not declared; if it is π in a legacy code page, "
                "save the file as UTF-8"
            )
        raise ZxmgtError(
            f"{quoted(name)} is not declared; for a symbolic angle, "
            f"declare it first with {quoted(f'input float {name};')}"
        )

    def charge(self, gates: int) -> None:
        """Count gates against the limit, before they are made."""
        self.size += gates
        if self.size > MAX_GATES:
            raise ZxmgtError(TOO_MANY_GATES)

    @contextmanager
    def hiding(self, name: str) -> Iterator[None]:
        """Set a local value aside, so that an inner loop may use its name."""
        if name not in self.local or name not in self.values:
            yield
            return
        # The other local names keep their order, on which `block` relies.
        outer, value = self.local, self.values.pop(name)
        self.local = {other: reads for other, reads in outer.items() if other != name}
        yield
        outer.update(self.local)
        outer[name] += 1
        self.local, self.values[name] = outer, value

    @contextmanager
    def block(self) -> Iterator[None]:
        """Forget, at the end, the local names that are declared inside."""
        outer, assigned = len(self.local), len(self.scratch.assigned)
        yield
        self.scratch.leave_block(assigned)
        while len(self.local) > outer:
            name, _ = self.local.popitem()
            for table in (self.values, self.qubits.named, self.bits.named):
                table.pop(name, None)

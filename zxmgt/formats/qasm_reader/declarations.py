"""Reading declarations: registers, constants, inputs and aliases."""

from __future__ import annotations

from collections.abc import Sequence

from zxmgt.algebra import Angle
from zxmgt.formats.arithmetic import as_angle
from zxmgt.formats.expression import Node, Value
from zxmgt.formats.limits import MAX_BITS, MAX_QUBITS
from zxmgt.formats.qasm_reader.operands import MIXED_QUBITS, Operands
from zxmgt.formats.qasm_reader.scratch import SCRATCH_PREFIX
from zxmgt.formats.scanner import quoted

REAL_TYPES = ("float", "angle")
NUMBER_TYPES = (*REAL_TYPES, "int", "uint", "bool")


class Declarations:
    """Reads the declarations of one file."""

    def __init__(self, operands: Operands) -> None:
        self._operands = operands
        self._scanner = operands.scanner
        self._scope = operands.scope

    def new_name(self, *, local: bool = False) -> str:
        """A name that is not yet taken."""
        scanner = self._scanner
        if scanner.kind == "name" and self._scope.declares(scanner.token):
            raise scanner.error(f"{quoted(scanner.token)} is already declared")
        name = scanner.name()
        if local:
            self._scope.local[name] = 0
        return name

    def register(self) -> Sequence[int]:
        """A `qreg`, `creg`, `qubit` or `bit`, up to its semicolon or its first value."""
        scanner, scope = self._scanner, self._scope
        if scanner.depth:
            raise scanner.error("declaring a register inside a block is not supported")
        at = scanner.at
        keyword = scanner.take()
        wires = scope.qubits if keyword in ("qreg", "qubit") else scope.bits
        if wires is scope.qubits and scope.physical:
            raise scanner.error(MIXED_QUBITS, at)
        size = None if keyword in ("qreg", "creg") else self._operands.size()
        name = self.new_name()
        size = self._operands.size() if size is None else size
        size = 1 if size is None else size
        if keyword == "creg" and name.startswith(SCRATCH_PREFIX):
            scope.scratch.widths[name] = min(size, MAX_BITS)
            return ()
        wires.add(name, size)
        return wires.named[name]

    def number_type(self) -> tuple[str, int | None]:
        """A type, and its width if it states one."""
        if self._scanner.token not in NUMBER_TYPES:
            raise self._scanner.unexpected(f"a supported type ({', '.join(NUMBER_TYPES)})")
        return self._scanner.take(), self._operands.size()

    def typed(self, kind: str, node: Node) -> Value:
        if kind in REAL_TYPES:
            return as_angle(self._operands.arithmetic.value(node, self._scope.value))
        value = self._operands.integer(node)
        return int(bool(value)) if kind == "bool" else value

    def value_name(self, *, local: bool = False) -> str:
        if self._scanner.token in ("pi", "π"):
            raise self._scanner.error("pi cannot be declared again")
        return self.new_name(local=local or self._scanner.depth > 0)

    def number(self) -> None:
        """A constant, if it has a value; or else a scratch variable for conditions."""
        scanner = self._scanner
        scanner.accept("const")
        kind, width = self.number_type()
        at = scanner.at
        name = self.value_name()
        if scanner.accept("="):
            self._scope.values[name] = self.typed(kind, self._operands.numbers.parse())
        elif kind in REAL_TYPES or scanner.depth:
            cause = f"the classical variable {quoted(name)} is not supported; give it a value"
            raise scanner.error(cause, at)
        else:
            self._scope.scratch.widths[name] = 1 if kind == "bool" else min(width or 64, MAX_BITS)
        scanner.expect(";")

    def input(self) -> None:
        scanner = self._scanner
        scanner.take()
        if scanner.kind == "name" and scanner.token not in REAL_TYPES:
            raise scanner.error(
                f"an input of type {quoted(scanner.token)} is not supported; use float or angle"
            )
        self.number_type()
        name = self.value_name()
        self._scope.values[name] = Angle.symbol(name)
        scanner.expect(";")

    def alias(self) -> None:
        scanner, scope = self._scanner, self._scope
        scanner.take()
        name = self.new_name(local=scanner.depth > 0)
        scanner.expect("=")
        # Qiskit lists loose members in braces.
        listed = scanner.accept("{")
        wires = scope.bits if scanner.token in scope.bits.named else scope.qubits
        members = list(self._operands.wires(wires)[: MAX_QUBITS + 1])
        while len(members) <= MAX_QUBITS and scanner.accept("," if listed else "++"):
            members += self._operands.wires(wires)[: MAX_QUBITS + 1]
        if len(members) > MAX_QUBITS:
            raise scanner.error(f"this alias is past the limit of {MAX_QUBITS:,} members")
        scope.charge(len(members))
        if listed:
            scanner.expect("}")
        scanner.expect(";")
        wires.named[name] = members

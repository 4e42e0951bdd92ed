"""Reading declarations: registers, constants, inputs and aliases."""

from __future__ import annotations

from collections.abc import Sequence

from zxmgt.algebra import Angle
from zxmgt.formats.arithmetic import as_angle
from zxmgt.formats.expression import Node, Value
from zxmgt.formats.limits import MAX_QUBITS
from zxmgt.formats.qasm_reader.operands import MIXED_QUBITS, Operands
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
        wires.add(name, 1 if size is None else size)
        return wires.named[name]

    def number_type(self) -> str:
        """A type, whose width is dropped: numbers are held exactly."""
        if self._scanner.token not in NUMBER_TYPES:
            raise self._scanner.unexpected(f"a supported type ({', '.join(NUMBER_TYPES)})")
        kind = self._scanner.take()
        self._operands.size()
        return kind

    def typed(self, kind: str, node: Node) -> Value:
        if kind in REAL_TYPES:
            return as_angle(self._operands.arithmetic.value(node, self._scope.value))
        value = self._operands.integer(node)
        return int(bool(value)) if kind == "bool" else value

    def value_name(self, *, local: bool = False) -> str:
        if self._scanner.token in ("pi", "π"):
            raise self._scanner.error("pi cannot be declared again")
        return self.new_name(local=local or self._scanner.depth > 0)

    def constant(self) -> None:
        """A number with its value. Nothing can assign to it later, so `const` is optional."""
        scanner = self._scanner
        scanner.accept("const")
        kind = self.number_type()
        at = scanner.at
        name = self.value_name()
        if not scanner.accept("="):
            raise scanner.error(
                f"the classical variable {quoted(name)} is not supported; give it a constant value",
                at,
            )
        self._scope.values[name] = self.typed(kind, self._operands.numbers.parse())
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
        wires = scope.bits if scanner.token in scope.bits.named else scope.qubits
        members = self._operands.wires(wires)
        while scanner.accept("++"):
            more = self._operands.wires(wires)
            if len(members) + len(more) > MAX_QUBITS:
                raise scanner.error(f"this alias is past the limit of {MAX_QUBITS:,} members")
            members = [*members, *more]
            scope.charge(len(members))
        scanner.expect(";")
        wires.named[name] = members

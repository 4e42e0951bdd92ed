"""The parts of statements: numbers, ranges, and qubits and bits with their indices and slices."""

from __future__ import annotations

from collections.abc import Sequence

from zxmgt.algebra import Angle
from zxmgt.formats.arithmetic import Arithmetic, Lookup
from zxmgt.formats.decimals import near_miss, recognised
from zxmgt.formats.expression import ExpressionParser, Node
from zxmgt.formats.limits import MAX_QUBITS
from zxmgt.formats.qasm_reader.scope import Scope, Wires
from zxmgt.formats.scanner import Scanner, Source, quoted

_SHOWN_WARNINGS = 3
MIXED_QUBITS = "physical qubits such as $0 cannot be mixed with declared ones"


class Remarks:
    """The warnings of one program: the first few in full, and a count of the rest."""

    def __init__(self) -> None:
        self._seen: set[str] = set()
        self._shown: list[str] = []

    def add(self, message: str, source: Source, at: int) -> None:
        if message not in self._seen and len(self._shown) < _SHOWN_WARNINGS:
            self._shown.append(f"{source.place(at)}: {message}")
        self._seen.add(message)

    def messages(self) -> list[str]:
        hidden = len(self._seen) - len(self._shown)
        return self._shown + [f"and {hidden:,} more of these warnings"] * bool(hidden)


class Operands:
    """Reads the parts of statements from one file."""

    def __init__(self, scanner: Scanner, scope: Scope, remarks: Remarks, version: int) -> None:
        self.scanner = scanner
        self.scope = scope
        self.version = version
        self._remarks = remarks
        self.arithmetic = Arithmetic(scanner.source, self._truncated if version == 3 else None)
        self._whole = Arithmetic(scanner.source, lambda _: None)
        self.angles = ExpressionParser(scanner)
        self.logic = ExpressionParser(scanner, xor=True)
        self.numbers = self.logic if version == 3 else self.angles

    def warn(self, message: str, at: int) -> None:
        self._remarks.add(message, self.scanner.source, at)

    def _truncated(self, at: int) -> None:
        self.warn(
            "QASM 3 divides whole numbers without a remainder, so 1/2 is 0; "
            "write 1.0/2 for a fraction",
            at,
        )

    def angle(self, node: Node, lookup: Lookup) -> Angle:
        """The value of a gate's argument, with decimals that spell multiples of pi made exact."""
        angle = recognised(self.arithmetic.angle(node, lookup))
        if message := near_miss(angle):
            self.warn(message, node.at)
        return angle

    def integer(self, node: Node | None = None) -> int:
        """The value of the given expression, or of the next one."""
        return self._whole.integer(node or self.numbers.parse(), self.scope.value)

    def size(self) -> int | None:
        """The size in square brackets, if one comes next."""
        if not self.scanner.accept("["):
            return None
        at = self.scanner.at
        size = self.integer()
        if size < 0:
            raise self.scanner.error("a size cannot be negative", at)
        self.scanner.expect("]")
        return size

    def bounds(self) -> list[int | None]:
        """One index, or the two or three parts of a range, through the closing bracket."""
        scanner = self.scanner
        parts = [None if scanner.token == ":" else self.integer()]
        while len(parts) < 3 and scanner.accept(":"):
            at = scanner.at
            parts.append(None if scanner.token in (":", "]") else self.integer())
            if len(parts) == 2 and scanner.token == ":" and parts[1] == 0:
                raise scanner.error("the step of a range cannot be 0", at)
        scanner.expect("]")
        return parts

    def position(self, index: int, name: str, size: int, at: int) -> int:
        """An index within a register. A negative one counts from the end."""
        if not (0 if self.version == 2 else -size) <= index < size:
            shown = index if abs(index) < 1 << 64 else "this large"
            raise self.scanner.error(
                f"{quoted(name)} has size {size}, so it has no index {shown}", at
            )
        return index % size

    def wires(self, wires: Wires) -> Sequence[int]:
        """A register, one of its members, a slice of it, or a physical qubit."""
        scanner = self.scanner
        at = scanner.at
        if scanner.kind == "physical" and wires is self.scope.qubits:
            return [self._physical()]
        name = scanner.name(f"a {wires.noun}")
        if name not in wires.named:
            known = self.scope.declares(name)
            cause = f"is not a {wires.noun} register" if known else "is not declared"
            raise scanner.error(f"{'' if known else 'the register '}{quoted(name)} {cause}", at)
        self.scope.note_read(name)
        register = wires.named[name]
        while scanner.accept("["):
            register = self._selection(register, name)
        return register

    def qubit_list(self) -> list[tuple[int, Sequence[int]]]:
        """Operands between commas, each with its offset, through the semicolon."""
        scanner = self.scanner
        operands = []
        while scanner.token != ";":
            operands.append((scanner.at, self.wires(self.scope.qubits)))
            if not scanner.accept(","):
                if scanner.token in self.scope.qubits.named:
                    raise scanner.unexpected("',' between qubits")
                break
        scanner.expect(";")
        return operands

    def _physical(self) -> int:
        digits = self.scanner.token[1:]
        if len(digits) > 9 or int(digits) >= MAX_QUBITS:
            raise self.scanner.error(f"this is past the limit of {MAX_QUBITS:,} qubits")
        if self.scope.qubits.count:
            raise self.scanner.error(MIXED_QUBITS)
        self.scanner.take()
        self.scope.physical = max(self.scope.physical, int(digits) + 1)
        return int(digits)

    def _selection(self, register: Sequence[int], name: str) -> Sequence[int]:
        scanner = self.scanner
        at, size = scanner.at, len(register)
        if scanner.accept("{"):
            nodes = self.numbers.listed("}")
            scanner.expect("]")
            return [register[self.position(self.integer(n), name, size, n.at)] for n in nodes]
        parts = self.bounds()
        step = (parts[1] if len(parts) == 3 else None) or 1
        ends = (0, size - 1) if step > 0 else (size - 1, 0)
        first, last = (
            end if part is None else self.position(part, name, size, at)
            for part, end in zip((parts[0], parts[-1]), ends, strict=True)
        )
        stop = last + (1 if step > 0 else -1)
        return register[first : stop if stop >= 0 else None : step]

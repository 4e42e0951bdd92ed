"""Reading statements and blocks: the hot loop, measurements, resets, barriers and includes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from zxmgt.diagram import Barrier, Element, Measure, Reset
from zxmgt.errors import ZxmgtError
from zxmgt.formats.limits import MAX_GATES
from zxmgt.formats.qasm_reader.calls import Calls
from zxmgt.formats.qasm_reader.conditions import Conditions
from zxmgt.formats.qasm_reader.control import Control
from zxmgt.formats.qasm_reader.declarations import NUMBER_TYPES, Declarations
from zxmgt.formats.qasm_reader.operands import Operands
from zxmgt.formats.qasm_reader.shortcuts import LONGEST_SHORTCUT, Elements
from zxmgt.formats.qasm_reader.steps import TOO_MANY_GATES
from zxmgt.formats.scanner import PlacedError, Scanner, quoted

if TYPE_CHECKING:
    from zxmgt.formats.qasm_reader.program import Program

_REPORT_EVERY = 1 << 17
_UNSUPPORTED = {
    "while": "a while loop",
    "def": "a subroutine (def)",
    **{word: f"'{word}'" for word in ("break", "continue", "return", "end", "extern")},
    **{word: f"calibration ({word})" for word in ("cal", "defcal", "defcalgrammar")},
    **{word: f"the type '{word}'" for word in ("array", "complex", "duration", "stretch")},
}


class Statements:
    """Reads one file of a program."""

    def __init__(self, program: Program, scanner: Scanner) -> None:
        self._program = program
        self._scanner = scanner
        self._scope = program.scope
        self._shortcuts = program.shortcuts
        self._operands = operands = Operands(scanner, self._scope, program.remarks, program.version)
        self._calls: Calls = Calls(operands, program.expander, program.shortcuts)
        self._declarations: Declarations = Declarations(operands)
        self._conditions = Conditions(operands, program.shortcuts)
        self._control: Control = Control(operands, self._conditions, self._body)
        self._checkpoint = min(self._scope.size + _REPORT_EVERY, MAX_GATES)

    def file(self) -> list[Element]:
        elements = self._sequence()
        if self._scanner.kind != "end":
            raise self._scanner.error("this '}' closes nothing")
        return elements

    def _sequence(self) -> list[Element]:
        """Statements up to a closing brace or the end. This loop is the reader's hot path."""
        scanner, scope = self._scanner, self._scope
        text, nested = scanner.source.text, scanner.depth > 0
        find, recall, shortcut = text.find, self._shortcuts.statements.get, self._shortcuts.read
        elements: list[Element] = []
        found: Sequence[Element] | None
        at = scanner.behind
        while True:
            end = find(";", at, at + LONGEST_SHORTCUT)
            spelling = text[at:end] if end > 0 else ""
            found = recall(spelling)
            if found is None:
                found = shortcut(spelling, text, end + 1, nested)
            if found is None:
                scanner.move(at)
                if scanner.kind == "end" or scanner.token == "}":
                    return elements
                found = self._statement(spelling)
                end = scanner.behind - 1
            else:
                scope.size += len(found)
            elements += found
            if scope.size > self._checkpoint:
                self._check_in(at)
            at = end + 1

    def _check_in(self, at: int) -> None:
        if self._scope.size > MAX_GATES:
            self._scanner.move(at)
            raise self._scanner.error(TOO_MANY_GATES)
        self._checkpoint = min(self._scope.size + _REPORT_EVERY, MAX_GATES)
        self._program.report(self._scanner.source, at)

    def _statement(self, spelling: str = "") -> Sequence[Element]:
        """Any one statement. A plain one is remembered, if `spelling` is all of its text."""
        scanner, scope = self._scanner, self._scope
        at, end, local_reads = scanner.at, scanner.behind + len(spelling) + 1, scope.local_reads
        word = "" if scanner.token in scope.gates else scanner.token
        try:
            if self._assigns(word):
                return self._assignment()
            if word in _COMPOUND:
                return _COMPOUND[word](self) or ()
            if word in _UNSUPPORTED:
                raise scanner.error(f"{_UNSUPPORTED[word]} is not supported")
            elements = _PLAIN[word](self) if word in _PLAIN else self._calls.call()
        except PlacedError:
            raise
        except ZxmgtError as error:
            raise scanner.error(str(error), at) from None
        if spelling and scanner.behind == end and scope.local_reads == local_reads:
            self._shortcuts.statements.keep(spelling, elements)
        return elements

    def _assigns(self, word: str) -> bool:
        """Whether the statement starts with a variable, and not with a gate or a keyword."""
        is_keyword = word in _COMPOUND or word in _PLAIN or word in _UNSUPPORTED
        if self._scanner.kind != "name" or (is_keyword and not self._scope.declares(word)):
            return False
        following = self._scanner.peek()
        return following == "[" or following.endswith("=")

    def _body(self) -> Sequence[Element]:
        """A block in braces, or one statement."""
        scanner = self._scanner
        with scanner.nested(), self._scope.block():
            if not scanner.accept("{"):
                return self._statement()
            elements = self._sequence()
            scanner.expect("}")
            return elements

    def _box(self) -> Sequence[Element]:
        self._scanner.take()
        if self._scanner.token == "[":
            self._scanner.skip_group()
        return self._body()

    def _measured(self, qubits: Sequence[int], bits: Sequence[int]) -> Elements:
        self._scanner.expect(";")
        if len(qubits) != len(bits):
            raise ZxmgtError(f"cannot measure {len(qubits)} qubit(s) into {len(bits)} bit(s)")
        self._scope.charge(len(qubits))
        for bit in bits:
            self._scope.scratch.measured(bit)
        axes = self._program.expander.pool.axes["Z"]
        return tuple(Measure(axes[q], bit) for q, bit in zip(qubits, bits, strict=True))

    def _measure(self) -> Elements:
        scanner, scope = self._scanner, self._scope
        scanner.take()
        qubits = self._operands.wires(scope.qubits)
        if scanner.accept("->"):
            return self._measured(qubits, self._operands.wires(scope.bits))
        return self._measured(qubits, self._program.unnamed_bits(len(qubits)))

    def _assignment(self) -> Elements:
        at, name = self._scanner.at, self._scanner.token
        if name in self._scope.scratch.widths:
            self._conditions.assignment()
            return ()
        if name in self._scope.values:
            raise self._scanner.error(f"assigning to the variable {quoted(name)} is not supported")
        bits = self._operands.wires(self._scope.bits)
        if not (self._scanner.accept("=") and self._scanner.accept("measure")):
            raise self._scanner.error(
                "classical assignment is not supported; only a measurement can write a bit", at
            )
        return self._measured(self._operands.wires(self._scope.qubits), bits)

    def _register(self) -> Elements:
        scanner = self._scanner
        classical = scanner.token in ("bit", "creg")
        members = self._declarations.register()
        if classical and scanner.accept("="):
            if scanner.accept("measure"):
                return self._measured(self._operands.wires(self._scope.qubits), members)
            at = scanner.at
            if self._operands.integer():
                raise scanner.error("bits that start at a value other than 0 are not supported", at)
        scanner.expect(";")
        return ()

    def _listed_qubits(self) -> list[int]:
        qubits: dict[int, None] = {}
        for _, operand in self._operands.qubit_list():
            self._scope.charge(len(operand))
            qubits.update(dict.fromkeys(operand))
        return list(qubits)

    def _reset(self) -> Elements:
        self._scanner.take()
        if self._scanner.token == ";":
            raise self._scanner.unexpected("a qubit")
        return tuple(map(Reset, self._listed_qubits()))

    def _barrier(self) -> Elements:
        self._scanner.take()
        if self._scanner.accept(";"):
            self._scope.note_change()
            self._scope.charge(1)
            return self._program.full_barrier()
        qubits = self._listed_qubits()
        return (Barrier(tuple(qubits)),) if qubits else ()

    def _wait(self) -> Elements:
        """A `delay` or a `nop`, which leaves the state as it is."""
        self._scanner.take()
        if self._scanner.token in ("[", "("):
            self._scanner.skip_group()
        self._operands.qubit_list()
        return ()

    def _include(self) -> Sequence[Element]:
        scanner = self._scanner
        if scanner.depth:
            raise scanner.error("an include cannot stand inside a block")
        scanner.take()
        if scanner.kind != "string":
            raise scanner.unexpected("a file's name in quotes")
        name = scanner.take()[1:-1]
        scanner.expect(";")
        return self._program.include(name)

    def _rest_of_line(self) -> None:
        """Go past a pragma or an annotation."""
        scanner = self._scanner
        if scanner.token == "#" and scanner.peek() != "pragma":
            raise scanner.error("expected a statement, found '#'; a comment starts with //")
        end = scanner.source.text.find("\n", scanner.at)
        scanner.move(len(scanner.source.text) if end < 0 else end)

    def _prefix(self) -> None:
        """Go past a token that changes nothing."""
        self._scanner.take()

    def _misplaced(self) -> None:
        if self._scanner.token == "else":
            raise self._scanner.error("this 'else' follows no 'if'")
        raise self._scanner.error(
            "OPENQASM can only be the first statement; is this two files in one?"
        )


_PLAIN: dict[str, Callable[[Statements], Elements]] = {
    "reset": Statements._reset,
    "barrier": Statements._barrier,
    "delay": Statements._wait,
    "nop": Statements._wait,
}
_COMPOUND: dict[str, Callable[[Statements], Sequence[Element] | None]] = {
    "if": lambda reader: reader._control.branch(),
    "switch": lambda reader: reader._control.switch(),
    "for": lambda reader: reader._control.loop(),
    "box": Statements._box,
    "{": Statements._body,
    "measure": Statements._measure,
    "include": Statements._include,
    "input": lambda reader: reader._declarations.input(),
    "let": lambda reader: reader._declarations.alias(),
    **dict.fromkeys(("gate", "opaque"), lambda reader: reader._calls.definition()),
    **dict.fromkeys(("const", *NUMBER_TYPES), lambda reader: reader._declarations.number()),
    **dict.fromkeys(("qreg", "creg", "qubit", "bit"), Statements._register),
    **dict.fromkeys(("pragma", "#", "@"), Statements._rest_of_line),
    **dict.fromkeys((";", "output"), Statements._prefix),
    **dict.fromkeys(("else", "OPENQASM"), Statements._misplaced),
}

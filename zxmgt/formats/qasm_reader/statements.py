"""Reading statements and blocks: measurements, branches, loops and includes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from zxmgt.diagram import Barrier, Element, Measure, Reset
from zxmgt.errors import ZxmgtError
from zxmgt.formats.arithmetic import as_angle
from zxmgt.formats.expression import Value
from zxmgt.formats.limits import MAX_GATES
from zxmgt.formats.qasm_reader.calls import Calls
from zxmgt.formats.qasm_reader.conditions import (
    Condition,
    ConditionReader,
    Decision,
    branched,
    merged,
)
from zxmgt.formats.qasm_reader.declarations import NUMBER_TYPES, Declarations
from zxmgt.formats.qasm_reader.operands import Operands
from zxmgt.formats.qasm_reader.shortcuts import Elements
from zxmgt.formats.qasm_reader.steps import TOO_MANY_GATES
from zxmgt.formats.scanner import PlacedError, Scanner, quoted

if TYPE_CHECKING:
    from zxmgt.formats.qasm_reader.program import Program

_LONGEST_SHORTCUT = 400
_REPORT_EVERY = 1 << 17
_UNSUPPORTED = {
    "while": "a while loop",
    "switch": "a switch statement",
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
        self._calls = Calls(operands, program.expander, program.shortcuts)
        self._declarations = Declarations(operands)
        self._conditions = ConditionReader(operands.bits_of, operands.integer)
        self._checkpoint = min(self._scope.size + _REPORT_EVERY, MAX_GATES)
        self._passes_ahead = 1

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
        at = scanner.behind
        while True:
            end = find(";", at, at + _LONGEST_SHORTCUT)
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
            if word in scope.bits.named and self._assigns():
                return self._assignment()
            if word in _COMPOUND:
                return _COMPOUND[word](self) or ()
            if word in _UNSUPPORTED:
                raise scanner.error(f"{_UNSUPPORTED[word]} is not supported")
            if word in scope.values and self._assigns():
                raise scanner.error(f"assigning to the variable {quoted(word)} is not supported")
            if (
                scanner.kind == "name"
                and not scope.declares(word)
                and self._assigns_undeclared(word)
            ):
                raise scanner.error(f"the register {quoted(word)} is not declared")
            elements = _PLAIN[word](self) if word in _PLAIN else self._calls.call()
        except PlacedError:
            raise
        except ZxmgtError as error:
            raise scanner.error(str(error), at) from None
        if spelling and scanner.behind == end and scope.local_reads == local_reads:
            self._shortcuts.remember(spelling, elements)
        return elements

    def _assigns(self) -> bool:
        """Whether an index or an equals sign follows the current name."""
        following = self._scanner.peek()
        return following == "[" or following.endswith("=")

    def _assigns_undeclared(self, word: str) -> bool:
        return word not in _PLAIN and bool(word) and self._assigns()

    def _body(self) -> Sequence[Element]:
        """A block in braces, or one statement."""
        scanner = self._scanner
        with scanner.nested(), self._scope.block():
            if not scanner.accept("{"):
                return self._statement()
            elements = self._sequence()
            scanner.expect("}")
            return elements

    def _skip_body(self) -> Elements:
        """Go past a block or a statement that never runs."""
        scanner = self._scanner
        if scanner.token in ("if", "for"):
            with scanner.nested():
                conditional = scanner.take() == "if"
                while not conditional and scanner.kind != "end" and scanner.take() != "in":
                    pass
                self._skip_group()
                self._skip_body()
                return self._skip_body() if conditional and scanner.accept("else") else ()
        while scanner.token not in ("{", ";"):
            self._skip_group()
        self._skip_group()
        return ()

    def _skip_group(self) -> None:
        """Go past one token, or past brackets and all that they hold."""
        scanner = self._scanner
        depth = 0
        while True:
            if scanner.kind == "end":
                raise scanner.unexpected("the rest of the statement")
            token = scanner.take()
            depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
            if depth <= 0:
                return

    def _condition(self) -> Condition:
        scanner = self._scanner
        if found := self._shortcuts.bit_test(scanner.source.text, scanner.at):
            scanner.move(found[1])
            return Decision((found[0],))
        scanner.expect("(")
        node = self._operands.logic.parse()
        scanner.expect(")")
        return self._conditions.condition(node)

    def _if(self) -> Elements:
        scanner, scope = self._scanner, self._scope
        scanner.take()
        condition = self._condition()
        before = scope.size
        body = self._skip_body() if condition is False else merged(self._body())
        otherwise: Elements = ()
        if scanner.accept("else"):
            otherwise = self._skip_body() if condition is True else merged(self._body())
        if isinstance(condition, Decision):
            scope.charge((condition.cases - 2) * (scope.size - before) + len(condition.tests) - 1)
        return branched(condition, body, otherwise)

    def _loop_values(self, kind: str) -> tuple[Iterable[Value], int]:
        scanner = self._scanner
        if scanner.accept("{"):
            nodes = self._operands.numbers.listed("}")
            return [self._declarations.typed(kind, node) for node in nodes], len(nodes)
        at = scanner.at
        if not scanner.accept("["):
            raise scanner.error("a loop is supported only over a constant [first:last] or {a, b}")
        parts = self._operands.bounds()
        first, last = parts[0], parts[-1]
        if first is None or last is None or len(parts) == 1:
            raise scanner.error("a loop's range needs its first and its last value", at)
        step = (parts[1] if len(parts) == 3 else None) or 1
        count = max(0, (last - first) // step + 1)
        values = range(first, first + count * step, step)
        return (values if kind in ("int", "uint") else map(as_angle, values)), count

    def _for(self) -> Sequence[Element]:
        scanner, scope = self._scanner, self._scope
        scanner.take()
        kind = "int" if scanner.peek() == "in" else self._declarations.number_type()
        with scope.block():
            name = self._declarations.value_name(local=True)
            scanner.expect("in")
            values, count = self._loop_values(kind)
            return self._passes(name, values, count) if count else self._skip_body()

    def _passes(self, name: str, values: Iterable[Value], count: int) -> list[Element]:
        """Read a loop's body once a value, sizing what remains by the latest pass."""
        scanner, scope = self._scanner, self._scope
        start, outer = scanner.behind, self._passes_ahead
        elements: list[Element] = []
        for done, value in enumerate(values, 1):
            before, left = scope.size, count - done
            self._passes_ahead = outer * (left + 1)
            if self._passes_ahead > MAX_GATES:
                raise ZxmgtError(TOO_MANY_GATES)
            scope.values[name] = value
            scanner.move(start)
            body = self._body()
            scope.charge(scope.size == before)
            size = scope.size - before
            if before + size * self._passes_ahead > MAX_GATES:
                raise ZxmgtError(TOO_MANY_GATES)
            if not scope.local[name]:
                scope.charge(size * left)
                elements = list(body) * count
                break
            elements += body
        self._passes_ahead = outer
        return elements

    def _box(self) -> Sequence[Element]:
        self._scanner.take()
        if self._scanner.token == "[":
            self._skip_group()
        return self._body()

    def _measured(self, qubits: Sequence[int], bits: Sequence[int]) -> Elements:
        self._scanner.expect(";")
        if len(qubits) != len(bits):
            raise ZxmgtError(f"cannot measure {len(qubits)} qubit(s) into {len(bits)} bit(s)")
        self._scope.charge(len(qubits))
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
        at = self._scanner.at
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
            # The qubits that it covers depend on where it stands, so it is not to be remembered.
            self._scope.local_reads += 1
            self._scope.charge(1)
            return self._program.full_barrier()
        qubits = self._listed_qubits()
        return (Barrier(tuple(qubits)),) if qubits else ()

    def _wait(self) -> Elements:
        """A `delay` or a `nop`, which leaves the state as it is."""
        self._scanner.take()
        if self._scanner.token in ("[", "("):
            self._skip_group()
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
    "if": Statements._if,
    "for": Statements._for,
    "box": Statements._box,
    "{": Statements._body,
    "measure": Statements._measure,
    "include": Statements._include,
    "input": lambda reader: reader._declarations.input(),
    "let": lambda reader: reader._declarations.alias(),
    **dict.fromkeys(("gate", "opaque"), lambda reader: reader._calls.definition()),
    **dict.fromkeys(("const", *NUMBER_TYPES), lambda reader: reader._declarations.constant()),
    **dict.fromkeys(("qreg", "creg", "qubit", "bit"), Statements._register),
    **dict.fromkeys(("pragma", "#", "@"), Statements._rest_of_line),
    **dict.fromkeys((";", "output"), Statements._prefix),
    **dict.fromkeys(("else", "OPENQASM"), Statements._misplaced),
}

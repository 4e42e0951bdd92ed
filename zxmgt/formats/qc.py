"""The `.qc` format, in which T-count benchmarks are published."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from zxmgt.diagram import Diagram, Element, Register
from zxmgt.errors import ZxmgtError
from zxmgt.formats.limits import MAX_GATES, MAX_NESTING, MAX_QUBITS
from zxmgt.formats.notation import parse_angle
from zxmgt.formats.qasm_reader.definitions import Call, Definition, Expander, Modifier, Operation
from zxmgt.formats.qasm_reader.library import STANDARD
from zxmgt.formats.qasm_reader.steps import TOO_MANY_GATES
from zxmgt.formats.scanner import PlacedError, Source, quoted

_LINE = re.compile(r"^[^\S\n]*+([^#\s][^#\n]*+)", re.MULTILINE)
_WORD = re.compile(r"[^\s,();]++")
_HEAD = re.compile(r"(?i:(r[xyz])\s*+\((.*)\))|([^\s,();*^]++)(\*?)(?:\^([0-9]{1,18}))?")
_SIZED = re.compile(r"([tf])([0-9]{1,6})")
_HEADERS = (".i", ".o", ".c", ".ol", ".ov")
_GATES = {
    **{name: name for name in ("h", "x", "y", "z", "s", "t", "swap")},
    **dict.fromkeys(("tof", "not", "cnot", "cx", "ccx", "toffoli"), "x"),
    **dict.fromkeys(("zd", "cz", "ccz"), "z"),
    **dict.fromkeys(("f", "fred", "fredkin"), "swap"),
    "p": "s",
}


class _Line(NamedTuple):
    text: str
    at: int

    def words(self, start: int = 0) -> list[tuple[str, int]]:
        return [(word[0], self.at + word.start()) for word in _WORD.finditer(self.text, start)]


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._lines = (_Line(line[1], line.start(1)) for line in _LINE.finditer(source.text))
        self._qubits: dict[str, int] = {}
        self._subcircuits: dict[str, Definition] = {}
        self._elements: list[Element] | None = None

    def diagram(self) -> Diagram:
        for line in self._lines:
            words = line.words() or [(line.text, line.at)]
            keyword = words[0][0].lower()
            if keyword == ".v":
                self._declare(self._qubits, words[1:])
            elif keyword == "begin" and len(words) > 1:
                self._subcircuit(line, words[1:])
            elif keyword == "begin" and self._elements is None:
                self._elements = self._main(line)
            elif keyword not in _HEADERS:
                raise self._source.error(
                    f"expected .v, .i, .o or one BEGIN, found {quoted(words[0][0])}", line.at
                )
        if self._elements is None:
            raise self._source.error("the circuit has no BEGIN", len(self._source.text))
        count = len(self._qubits)
        registers = (Register("q", count),) * bool(count)
        return Diagram(count, tuple(self._elements), qubit_registers=registers)

    def _declare(self, qubits: dict[str, int], words: list[tuple[str, int]]) -> None:
        for name, at in words:
            if name in qubits:
                raise self._source.error(f"the qubit {quoted(name)} is already declared", at)
            if len(qubits) == MAX_QUBITS:
                raise self._source.error(f"this is past the limit of {MAX_QUBITS:,} qubits", at)
            qubits[name] = len(qubits)

    def _body(self, begin: _Line) -> Iterator[_Line]:
        for line in self._lines:
            if line.text[:4].rstrip().lower() == "end":
                return
            yield line
        raise self._source.error("this BEGIN has no END", begin.at)

    def _subcircuit(self, begin: _Line, words: list[tuple[str, int]]) -> None:
        qubits: dict[str, int] = {}
        self._declare(qubits, words[1:])
        body = [_fixed_call(*self._call(line, qubits)) for line in self._body(begin)]
        self._subcircuits[words[0][0]] = definition = Definition((), len(qubits), body)
        if definition.depth > MAX_NESTING:
            cause = f"subcircuits nest deeper than the limit of {MAX_NESTING}"
            raise self._source.error(cause, begin.at)

    def _main(self, begin: _Line) -> list[Element]:
        expander = Expander()
        known: dict[str, tuple[Element, ...]] = {}
        elements: list[Element] = []
        for line in self._body(begin):
            try:
                if line.text not in known:
                    operation, qubits = self._call(line, self._qubits)
                    if len(elements) + operation.size() > MAX_GATES:
                        raise ZxmgtError(TOO_MANY_GATES)
                    known[line.text] = expander.expand(operation, qubits)
                elements += known[line.text]
                if len(elements) > MAX_GATES:
                    raise ZxmgtError(TOO_MANY_GATES)
            except PlacedError:
                raise
            except ZxmgtError as error:
                raise self._source.error(str(error), line.at) from None
        return elements

    def _call(self, line: _Line, names: dict[str, int]) -> tuple[Operation, tuple[int, ...]]:
        """One gate. The qubits before its own are controls, negated by a trailing `'`."""
        head = _HEAD.match(line.text)
        if head is None:
            raise self._source.error("expected a gate", line.at)
        words = line.words(head.end())
        operation = self._operation(head, len(words), line.at)
        controls = len(words) - operation.gate.width
        if controls < 0:
            cause = f"{quoted(head[0])} needs {operation.gate.width} qubit(s), not {len(words)}"
            raise self._source.error(cause, line.at)
        qubits: dict[int, None] = {}
        modifiers = []
        for index, (word, at) in enumerate(words):
            name = word if word in names or index >= controls else word.removesuffix("'")
            if name not in names:
                raise self._source.error(f"the qubit {quoted(name)} is not declared", at)
            if names[name] in qubits:
                raise self._source.error("this gate names the same qubit twice", at)
            qubits[names[name]] = None
            if index < controls:
                modifiers.append(Modifier("ctrl" if name == word else "negctrl"))
        return operation._replace(modifiers=(*modifiers, *operation.modifiers)), tuple(qubits)

    def _operation(self, head: re.Match[str], qubits: int, at: int) -> Operation:
        rotation, angle, name, star, power = head.groups()
        if rotation:
            try:
                return Operation(STANDARD[rotation.lower()], (parse_angle(angle),))
            except PlacedError as error:
                raise self._source.error(error.cause, at + head.start(2) + error.at) from None
        modifiers = (Modifier("inv"),) * bool(star)
        if power:
            modifiers += (Modifier("pow", int(power)),)
        if name in self._subcircuits:
            return Operation(self._subcircuits[name], (), modifiers)
        key = name.lower()
        if sized := _SIZED.fullmatch(key):
            if int(sized[2]) != qubits:
                raise self._source.error(f"{name} takes {sized[2]} qubit(s), not {qubits}", at)
            key = "tof" if sized[1] == "t" else "swap"
        if key not in _GATES:
            raise self._source.error(f"the gate {quoted(name)} is not supported", at)
        return Operation(STANDARD[_GATES[key]], (), modifiers)


def _fixed_call(operation: Operation, qubits: tuple[int, ...]) -> Call:
    return Call(operation, lambda _: operation, qubits)


def read_qc(source: Source) -> Diagram:
    """Read a `.qc` circuit. Its qubits become the register `q`, in the order of the `.v` line.

    >>> [gate.name for gate in read_qc(Source(".v a b\\nBEGIN\\nH a\\ntof a b\\nEND")).elements]
    ['h', 'cx']
    """
    return _Reader(source).diagram()

"""A fast path for the plain statements that fill large files.

It reuses what the parser has already accepted, and never refuses: whatever it does not recognise
as valid it leaves to the parser, which alone reports errors.
"""

from __future__ import annotations

import re

from zxmgt.algebra import Parity
from zxmgt.diagram import Branch, Element, Measure
from zxmgt.formats.qasm_reader.scope import Scope, Wires
from zxmgt.formats.qasm_reader.templates import MEMO_SIZE, Memo, Pool, Template

Elements = tuple[Element, ...]

_NAME = r"[A-Za-z_]\w*+"
_INDEX = r"\[([0-9]{1,8})\]"
_LEAD = r"\s*+(?://[^\n]*+\n\s*+)*+"
_OPERAND = re.compile(rf"\s*+({_NAME})(?:{_INDEX})?\s*+")
_TEST = rf"\((!?)({_NAME})(?:{_INDEX})?(?: ?== ?([01]))?\)"
_BIT_TEST = re.compile(_TEST)
_STATEMENT = re.compile(
    rf"""{_LEAD}(?:
        if\ ?{_TEST.replace(" ", "[ ]")}(?P<conditional>(?!\s*+if\b)[^{{]++)
      | bit(?:{_INDEX})?\ (?P<bit>{_NAME})
      | creg\ (?P<creg>{_NAME}){_INDEX}
      | measure\ (?P<measured>[^-]++)->(?P<arrow>.++)
      | (?P<written>[\w\[\]]++)\ ?=\ ?measure\ (?P<assigned>.++)
      | (?P<head>\w++(?:\(.*\))?)\s(?P<call>[^(]++)
    )""",
    re.VERBOSE,
)
_ELSE_OR_COMMENT = re.compile(r"\s*+(?:else\b|/)")


def _wire(wires: Wires, name: str, index: str | None, scope: Scope) -> int:
    """One qubit or bit. Raises LookupError for anything else."""
    register = wires.named[name]
    if name in scope.local or (index is None and len(register) != 1):
        raise KeyError(name)
    return register[int(index or 0)]


class Shortcuts:
    """What is known about the statements of one program, by their text.

    Attributes:
        statements: The elements of whole statements, without the semicolon.
        heads: The templates of calls, by the text before their qubits.
    """

    def __init__(self, scope: Scope, pool: Pool) -> None:
        self._scope = scope
        self._z = pool.axes["Z"]
        self._qubits: Memo[str, int] = Memo(lambda text: self._operand(scope.qubits, text))
        self.statements: dict[str, Elements] = {}
        self.heads: dict[str, Template] = {}

    def forget(self) -> None:
        """Drop everything, because a name has changed its meaning."""
        self.statements.clear()
        self.heads.clear()

    def remember(self, statement: str, elements: Elements) -> None:
        if len(self.statements) >= MEMO_SIZE:
            self.statements.clear()
        self.statements[statement] = elements

    def remember_head(self, head: str, template: Template) -> None:
        if len(self.heads) >= MEMO_SIZE:
            self.heads.clear()
        self.heads[head] = template

    def _operand(self, wires: Wires, text: str) -> int:
        match = _OPERAND.fullmatch(text)
        if match is None:
            raise KeyError(text)
        return _wire(wires, match[1], match[2], self._scope)

    def _test(self, match: re.Match[str]) -> Parity:
        negated, name, index, value = match.group(1, 2, 3, 4)
        bit = _wire(self._scope.bits, name, index, self._scope)
        return Parity(bit, 1, int(bool(negated) != (value == "0")))

    def bit_test(self, text: str, at: int) -> tuple[Parity, int] | None:
        """The bracketed test of one bit that starts at `at`, and the offset after it."""
        match = _BIT_TEST.match(text, at)
        try:
            return (self._test(match), match.end()) if match else None
        except LookupError:
            return None

    def read(self, statement: str, text: str, after: int, nested: bool) -> Elements | None:
        """The elements of a statement that `text` continues at `after`, or None."""
        match = _STATEMENT.fullmatch(statement)
        if match is None:
            return None
        form = match.lastgroup
        try:
            if form == "call":
                template = self.heads[match["head"]]
                qubits = tuple(map(self._qubits.__getitem__, match["call"].split(",")))
                if not len(qubits) == len(set(qubits)) == template.width:
                    return None
                elements = template.place(qubits)
                self.remember(statement, elements)
                return elements
            if form == "conditional":
                return None if _ELSE_OR_COMMENT.match(text, after) else self._conditional(match)
            if form == "arrow":
                return self._measure(match["measured"], match["arrow"])
            if form == "assigned":
                return self._measure(match["assigned"], match["written"])
        except LookupError:
            return None
        return None if nested else self._declare(match)

    def _conditional(self, match: re.Match[str]) -> Elements | None:
        test = self._test(match)
        statement = match["conditional"]
        body = self.statements.get(statement) or self.read(statement, "", 0, True)
        if not body:
            return None
        self._scope.size += len(body) - 1
        return (Branch((test,), body),)

    def _measure(self, qubit: str, bit: str) -> Elements:
        return (Measure(self._z[self._qubits[qubit]], self._operand(self._scope.bits, bit)),)

    def _declare(self, match: re.Match[str]) -> Elements | None:
        scope = self._scope
        name, size = match["bit"] or match["creg"], int(match[6] or match[9] or 1)
        if (
            scope.declares(name)
            or "bit" in scope.gates
            or scope.bits.count + size > scope.bits.limit
        ):
            return None
        scope.bits.add(name, size)
        return ()

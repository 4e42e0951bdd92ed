"""Conditions on classical bits, as decision trees whose tests are conjunctions of parities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from zxmgt.algebra import Parity
from zxmgt.diagram import Branch, Element
from zxmgt.diagram.inspect import bits_written
from zxmgt.errors import ZxmgtError
from zxmgt.formats.arithmetic import COMPARISONS
from zxmgt.formats.expression import Node
from zxmgt.formats.limits import MAX_CONDITION_BITS, MAX_CONDITION_CASES, MAX_NESTING
from zxmgt.formats.scanner import quoted


class Decision(NamedTuple):
    """`then` where every test is 1, and `otherwise` elsewhere. It has `cases` leaves."""

    tests: tuple[Parity, ...]
    then: Condition = True
    otherwise: Condition = False
    cases: int = 2
    depth: int = 1


Condition = Decision | bool
Word = list[Condition]
"""An unsigned number, lowest bit first."""


def _decide(tests: tuple[Parity, ...], then: Condition, otherwise: Condition) -> Condition:
    if then == otherwise:
        return then
    if len(tests) == 1 and (
        then is False
        or (isinstance(otherwise, Decision) and then in (otherwise.then, otherwise.otherwise))
    ):
        tests, then, otherwise = (~tests[0],), otherwise, then
    if isinstance(then, Decision):
        if len(then.tests) == 1 and then.then == otherwise:
            then = Decision((~then.tests[0],), then.otherwise, then.then)
        if then.otherwise == otherwise:
            tests, then = tests + then.tests, then.then
    subtrees = [tree for tree in (then, otherwise) if isinstance(tree, Decision)]
    cases = 2 + sum(tree.cases - 1 for tree in subtrees)
    depth = 1 + max((tree.depth for tree in subtrees), default=0)
    if cases > MAX_CONDITION_CASES or depth > MAX_NESTING:
        raise ZxmgtError(
            f"this condition is past the limit of {MAX_CONDITION_CASES} cases, "
            f"nested {MAX_NESTING} deep"
        )
    return Decision(tests, then, otherwise, cases, depth)


def _choose(condition: Condition, then: Condition, otherwise: Condition) -> Condition:
    if isinstance(condition, bool):
        return then if condition else otherwise
    return _decide(
        condition.tests,
        _choose(condition.then, then, otherwise),
        _choose(condition.otherwise, then, otherwise),
    )


def _not(condition: Condition) -> Condition:
    return _choose(condition, False, True)


def _parity(condition: Condition) -> Parity | None:
    if isinstance(condition, bool):
        return Parity(0, 0, int(condition))
    if condition.cases > 2 or len(condition.tests) > 1:
        return None
    return condition.tests[0] if condition.then else ~condition.tests[0]


def _xor(left: Condition, right: Condition) -> Condition:
    a, b = _parity(left), _parity(right)
    if a is None or b is None:
        return _choose(left, _not(right), right)
    total = a ^ b
    return Decision((total,)) if total.mask else bool(total.constant)


def _all(conditions: Sequence[Condition]) -> Condition:
    tests: dict[Parity, None] = {}
    rest: Condition = True
    for condition in conditions:
        if isinstance(condition, Decision) and condition.cases == 2 and condition.then:
            tests.update(dict.fromkeys(condition.tests))
        else:
            rest = _choose(rest, condition, False)
    if any(~test in tests for test in tests):
        return False
    return _decide(tuple(tests), rest, False) if tests else rest


def _any(conditions: Sequence[Condition]) -> Condition:
    return _not(_all([_not(condition) for condition in conditions]))


def _pairs(left: Word, right: Word) -> list[tuple[Condition, Condition]]:
    return list(zip_longest(left, right, fillvalue=False))


def _less(left: Word, right: Word) -> Condition:
    less: Condition = False
    for a, b in _pairs(left, right):
        less = _choose(a, _choose(b, less, False), _choose(b, True, less))
    return less


def _compare(sign: str, left: Word, right: Word) -> Condition:
    if sign in ("==", "!="):
        equal = _all([_not(_xor(a, b)) for a, b in _pairs(left, right)])
        return equal if sign == "==" else _not(equal)
    less = _less(left, right) if sign in ("<", ">=") else _less(right, left)
    return _not(less) if "=" in sign else less


class ConditionReader:
    """Turns a parsed expression into a condition.

    Args:
        bits: Gives the bits that a name or an indexed name stands for, or None if it is no bit.
        constant: Gives the value of an expression that reads no bit.
    """

    def __init__(
        self, bits: Callable[[Node], Sequence[int] | None], constant: Callable[[Node], int]
    ) -> None:
        self._bits = bits
        self._constant = constant

    def condition(self, node: Node) -> Condition:
        if not self._reads_bits(node):
            return bool(self._constant(node))
        return _any(self._word(node))

    def _reads_bits(self, node: Node) -> bool:
        return any(self._bits(inner) is not None for inner in node.walk())

    def _word(self, node: Node) -> Word:
        if (bits := self._bits(node)) is not None:
            if len(bits) > MAX_CONDITION_BITS:
                raise ZxmgtError(f"this condition is past the limit of {MAX_CONDITION_BITS:,} bits")
            return [Decision((Parity(bit, 1),)) for bit in bits]
        if not self._reads_bits(node):
            value = self._constant(node)
            if value < 0:
                raise ZxmgtError("bits are read as an unsigned number, which is never negative")
            return [digit == "1" for digit in bin(value)[:1:-1]]
        if node.kind == "chain":
            return self._chain(node)
        if node.word in ("!", "bool"):
            holds = self.condition(node.parts[0])
            return [_not(holds) if node.word == "!" else holds]
        if node.word == "~":
            return [_not(bit) for bit in self._word(node.parts[0])]
        if node.kind == "call" and node.word in ("int", "uint", "bit"):
            width = self._constant(node.parts[1]) if len(node.parts) > 1 else None
            return self._word(node.parts[0])[:width]
        raise ZxmgtError(f"{quoted(node.word)} is not supported on measured bits")

    def _chain(self, node: Node) -> Word:
        if node.signs[0] in ("&&", "||"):
            conditions = [self.condition(part) for part in node.parts]
            return [_all(conditions) if node.signs[0] == "&&" else _any(conditions)]
        if node.signs[0][0] in "<>" and any(part.word == "int" for part in node.parts):
            raise ZxmgtError("ordering bits as a signed int is not supported; cast them to uint")
        if node.signs[0] in ("&", "|"):
            columns = zip_longest(*map(self._word, node.parts), fillvalue=False)
            return [_all(column) if node.signs[0] == "&" else _any(column) for column in columns]
        word = self._word(node.parts[0])
        for sign, part in zip(node.signs, node.parts[1:], strict=True):
            if sign in COMPARISONS:
                word = [_compare(sign, word, self._word(part))]
            elif sign == "^":
                word = [_xor(a, b) for a, b in _pairs(word, self._word(part))]
            elif sign == ">>" and not self._reads_bits(part) and self._constant(part) >= 0:
                word = word[self._constant(part) :]
            else:
                raise ZxmgtError(
                    f"'{sign.removeprefix('power')}' is not supported on measured bits"
                )
        return word


def branched(
    condition: Condition, body: tuple[Element, ...], otherwise: tuple[Element, ...]
) -> tuple[Element, ...]:
    """The elements that run `body` where the condition holds, and `otherwise` elsewhere."""
    if isinstance(condition, bool):
        return body if condition else otherwise
    first = branched(condition.then, body, otherwise)
    second = branched(condition.otherwise, body, otherwise)
    return (Branch(condition.tests, first, second),) if first or second else ()


def merged(elements: Sequence[Element]) -> tuple[Element, ...]:
    """Each run of branches on the same tests as one, up to any that writes a tested bit."""
    result: list[Element] = []
    done = 0
    for start in [k for k, element in enumerate(elements) if type(element) is Branch]:
        if start < done:
            continue
        run = _run(elements, start)
        if len(run) > 1:
            body = merged([inner for branch in run for inner in branch.body])
            otherwise = merged([inner for branch in run for inner in branch.otherwise])
            result += [*elements[done:start], Branch(run[0].tests, body, otherwise)]
            done = start + len(run)
    return (*result, *elements[done:])


def _run(elements: Sequence[Element], start: int) -> list[Branch]:
    run: list[Branch] = []
    for k in range(start, len(elements)):
        branch = elements[k]
        if type(branch) is not Branch or (run and not _continues(run[-1], branch)):
            break
        run.append(branch)
    return run


def _continues(last: Branch, branch: Branch) -> bool:
    if branch.tests != last.tests:
        return False
    written = bits_written(last.body + last.otherwise)
    return not written or not any(bit in written for test in last.tests for bit in test.bits)

"""The values of expressions. Arithmetic is exact wherever the result is a polynomial in pi."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction

from zxmgt.algebra import Angle
from zxmgt.errors import ZxmgtError
from zxmgt.formats.expression import Node, Value
from zxmgt.formats.limits import MAX_ANGLE_SIZE, MAX_NUMBER_BITS
from zxmgt.formats.scanner import PlacedError, Source, quoted

_OVER_PI = "/pi"
"""A factor that stands for 1/pi until a pi cancels it, as in pytket's `(a/pi)*pi`."""

_LARGEST = 1 << 1000
_TOO_LONG = f"this number is longer than the limit of {MAX_NUMBER_BITS} bits"

_FUNCTIONS: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "sqrt", "log", "floor")},
    **{a + name: getattr(math, f"a{name}") for name in ("sin", "cos", "tan") for a in ("a", "arc")},
    "ln": math.log,
    "ceiling": math.ceil,
    "abs": abs,
}
_ON_INTEGERS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    ">>": lambda a, b: a >> b,
    "<<": lambda a, b: a << min(b, MAX_NUMBER_BITS + 1),
    "%": lambda a, b: a - b * math.trunc(Fraction(a, b)),
    "&&": lambda a, b: int(bool(a and b)),
    "||": lambda a, b: int(bool(a or b)),
}
COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

Lookup = Callable[[str], Value]
"""Gives the value of a name, or raises `ZxmgtError`."""


class Arithmetic:
    """Evaluates the expressions of one text.

    Args:
        on_truncation: If given, `/` between whole numbers drops the remainder, as in QASM 3,
            and this is called with the offset wherever there is one.
    """

    def __init__(self, source: Source, on_truncation: Callable[[int], None] | None = None) -> None:
        self.source = source
        self._on_truncation = on_truncation

    def angle(self, node: Node, lookup: Lookup) -> Angle:
        """The expression as an angle."""
        angle = as_angle(self.value(node, lookup))
        if any(_OVER_PI in monomial for monomial, _ in angle.terms):
            angle = _without_inverse_pi(angle)
        if any(abs(c.numerator) > _LARGEST * c.denominator for _, c in angle.terms):
            raise self.source.error("this angle is past the limit of 2^1000", node.at)
        return angle

    def integer(self, node: Node, lookup: Lookup) -> int:
        """The expression as a whole number."""
        value = self.value(node, lookup)
        if isinstance(value, int):
            return value
        if value.rational is None or value.rational.denominator != 1:
            raise self.source.error("expected a whole number", node.at)
        return value.rational.numerator

    def value(self, node: Node, lookup: Lookup) -> Value:
        at = node.at
        try:
            if node.kind == "number":
                return _checked(node.value)
            if node.kind == "name":
                return lookup(node.word)
            if node.kind == "index":
                raise ZxmgtError(f"{quoted(node.word)} cannot be indexed here")
            values = [self.value(part, lookup) for part in node.parts]
            if node.kind == "unary":
                return _unary(node.word, values[0])
            if node.kind == "call":
                return _checked(_call(node.word, values))
            result = values[0]
            for sign, part, value in zip(node.signs, node.parts[1:], values[1:], strict=True):
                at = part.at
                result = _checked(self._binary(sign, result, value, at))
            return result
        except PlacedError:
            raise
        except ZxmgtError as error:
            raise self.source.error(str(error), at) from None
        except ZeroDivisionError:
            raise self.source.error("division by zero", at) from None
        except (OverflowError, ValueError):
            raise self.source.error("this expression has no finite real value", at) from None

    def _binary(self, sign: str, left: Value, right: Value, at: int) -> Value:
        if sign == "**":
            return _power(left, right)
        if isinstance(left, int) and isinstance(right, int):
            if sign in _ON_INTEGERS:
                return _ON_INTEGERS[sign](left, right)
            if sign in COMPARISONS:
                return int(COMPARISONS[sign](left, right))
            if left % right == 0:
                return left // right
            if self._on_truncation:
                self._on_truncation(at)
                return math.trunc(Fraction(left, right))
        if sign == "*":
            return _product(left, right)
        if sign == "/":
            return _quotient(as_angle(left), right)
        a, b = as_angle(left), as_angle(right)
        if sign in ("+", "-"):
            return a + b if sign == "+" else a - b
        if sign == "%":
            return a - b * math.trunc(_number(_quotient(a, b)))
        if sign in COMPARISONS:
            return int(COMPARISONS[sign](_number(a - b), 0))
        raise ZxmgtError(f"'{sign}' takes whole numbers")


def as_angle(value: Value) -> Angle:
    return Angle.radians(value) if isinstance(value, int) else value


def _size(angle: Angle) -> int:
    return sum(1 + len(monomial) for monomial, _ in angle.terms)


def _checked(value: Value) -> Value:
    if isinstance(value, int):
        if value.bit_length() > MAX_NUMBER_BITS:
            raise ZxmgtError(_TOO_LONG)
        return value
    for _, coefficient in value.terms:
        if (abs(coefficient.numerator) | coefficient.denominator).bit_length() > MAX_NUMBER_BITS:
            raise ZxmgtError(_TOO_LONG)
    return value


def _without_inverse_pi(angle: Angle) -> Angle:
    inverse = Fraction(repr(1 / math.pi))
    return Angle(
        (tuple(name for name in m if name != _OVER_PI), c * inverse ** m.count(_OVER_PI))
        for m, c in angle.terms
    )


def _number(value: Value) -> float:
    if isinstance(value, int):
        return value
    if names := value.symbols - {_OVER_PI}:
        raise ZxmgtError(
            f"the symbol {quoted(min(names))} may be added and multiplied, but this needs a number"
        )
    return value.value({_OVER_PI: 1 / math.pi})


def _unary(sign: str, value: Value) -> Value:
    if sign in "+-":
        return value if sign == "+" else -value
    if not isinstance(value, int):
        raise ZxmgtError(f"'{sign}' takes a whole number")
    return int(not value) if sign == "!" else ~value


def _product(left: Value, right: Value) -> Value:
    if isinstance(right, int):
        return left * right
    if isinstance(left, int):
        return right * left
    if _size(left) * len(right.terms) + _size(right) * len(left.terms) > MAX_ANGLE_SIZE:
        raise ZxmgtError(f"this product is past the limit of {MAX_ANGLE_SIZE} terms and factors")
    product = left * right
    if not any(_OVER_PI in monomial for monomial, _ in product.terms):
        return product
    return Angle((_cancelled(monomial), coefficient) for monomial, coefficient in product.terms)


def _cancelled(monomial: tuple[str, ...]) -> tuple[str, ...]:
    names = list(monomial)
    while "pi" in names and _OVER_PI in names:
        names.remove("pi")
        names.remove(_OVER_PI)
    return tuple(names)


def _quotient(left: Angle, right: Value) -> Value:
    if isinstance(right, int):
        return left / right
    if len(right.terms) != 1 or right.symbols:
        return _product(left, Angle.radians(1 / _number(right)))
    ((monomial, coefficient),) = right.terms
    return _product(left, Angle([((_OVER_PI,) * len(monomial), 1 / coefficient)]))


def _power(base: Value, exponent: Value) -> Value:
    count = as_angle(exponent).rational
    if count is None or count.denominator != 1:
        return Angle.radians(math.pow(_number(base), _number(exponent)))
    result: Value = 1
    for digit in bin(abs(count.numerator))[2:]:
        result = _checked(_product(result, result))
        if digit == "1":
            result = _checked(_product(result, base))
    if count < 0:
        return _quotient(as_angle(1), result)
    return result if isinstance(exponent, int) and isinstance(base, int) else as_angle(result)


def _call(name: str, values: list[Value]) -> Value:
    if name == "pow" and len(values) == 2:
        return _power(*values)
    if name == "mod" and len(values) == 2:
        left, right = map(as_angle, values)
        return left - right * math.trunc(_number(_quotient(left, right)))
    if name in ("float", "angle") and values:
        return as_angle(values[0])
    if name in ("int", "uint", "bool") and values:
        return int(bool(values[0])) if name == "bool" else math.trunc(_number(values[0]))
    if name not in _FUNCTIONS:
        raise ZxmgtError(f"{quoted(name)} is not a function that zxmgt knows")
    if len(values) != 1:
        raise ZxmgtError(f"{name} takes one argument, not {len(values)}")
    return Angle.radians(_FUNCTIONS[name](_number(values[0])))

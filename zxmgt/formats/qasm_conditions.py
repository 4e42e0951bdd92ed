"""Conditions in the few forms that QASM readers accept.

Qiskit's QASM 3 reader tests one bit or one whole register; QASM 2 tests whole registers only, and
cannot nest. Any other condition is computed on a helper qubit and measured into a bit of its own.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate

from zxmgt.algebra import Parity
from zxmgt.diagram import Register
from zxmgt.formats.qasm_names import Names


class Bits:
    """The classical registers of an export: the source's, then one for each further bit."""

    def __init__(
        self,
        registers: Sequence[Register],
        outcomes: Sequence[str],
        names: Names,
        version: int,
        emit: Callable[[str], None],
    ) -> None:
        self.registers = list(registers)
        self.singles = list(outcomes)
        self.helper: str | None = None
        self.shadows: dict[int, int] = {}
        """For a bit of a wider register that QASM 2 must test, the lone bit that copies it."""
        self._starts = [0, *accumulate(size for _, size in registers)]
        self._first_single = self._starts[-1]
        self._names, self._version, self._emit = names, version, emit
        self._count = 0

    def _locate(self, bit: int) -> tuple[Register, int]:
        if bit >= self._first_single:
            return Register(self.singles[bit - self._first_single], 1), 0
        k = bisect_right(self._starts, bit) - 1
        return self.registers[k], bit - self._starts[k]

    def name(self, bit: int) -> str:
        if bit >= self._first_single:
            return self.singles[bit - self._first_single] + "[0]"
        register, index = self._locate(bit)
        return f"{register.name}[{index}]"

    def _new_bit(self) -> int:
        self.singles.append(self._names.claim(f"flag{self._count}"))
        self._count += 1
        return self._first_single + len(self.singles) - 1

    def shadow(self, bit: int) -> None:
        """Keep a testable copy of a bit, if it needs one. Call this before any statement."""
        if self._version == 2 and bit not in self.shadows and self._locate(bit)[0].size > 1:
            self.shadows[bit] = self._new_bit()

    def measure(self, qubit: str, bit: int) -> str:
        if self._version == 2:
            return f"measure {qubit} -> {self.name(bit)};"
        return f"{self.name(bit)} = measure {qubit};"

    def on_bit(self, bit: int, value: int = 1) -> str:
        """The start of a statement that runs where a bit has this value."""
        if bit >= self._first_single:
            return f"if ({self.singles[bit - self._first_single]}=={value}) "
        register, _ = self._locate(bit)
        if register.size == 1:
            return f"if ({register.name}=={value}) "
        if self._version == 2:
            return self.on_bit(self.shadows[bit], value)
        return f"if ({'' if value else '!'}{self.name(bit)}) "

    def on_register(self, tests: Sequence[Parity]) -> str | None:
        """The same, where the tests fix every bit of one register."""
        if not tests or any(test.mask != 1 for test in tests):
            return None
        ordered = sorted(tests)
        register, index = self._locate(ordered[0].offset)
        whole = range(ordered[0].offset, ordered[0].offset + register.size)
        if index or register.size > 62 or [test.offset for test in ordered] != list(whole):
            return None
        value = sum((test.constant ^ 1) << k for k, test in enumerate(ordered))
        return f"if ({register.name}=={value}) "

    def direct(self, tests: Sequence[Parity]) -> str | None:
        """The same for any tests that need no helper."""
        if len(tests) == 1 and tests[0].mask == 1:
            return self.on_bit(tests[0].offset, tests[0].constant ^ 1)
        return self.on_register(tests)

    def compute(self, tests: Sequence[Parity], outer: Parity | None = None) -> Parity:
        """Write statements that leave the AND of the tests, and of `outer`, in a new bit."""
        whole = self.on_register(tests)
        if whole is None and len(tests) > 1:
            tests = [test if test.mask <= 1 else self.compute([test]) for test in tests]
        if self.helper is None:
            self.helper = self._names.claim("helper")
        emit, helper = self._emit, f"{self.helper}[0]"
        emit(f"reset {helper};")
        first, *others = tests or [Parity(constant=1)]
        if whole is not None:
            emit(f"{whole}x {helper};")
            others = []
        else:
            for start in [""] * first.constant + [self.on_bit(bit) for bit in first.bits]:
                emit(f"{start}x {helper};")
        for test in others + ([] if outer is None else [outer]):
            if test.mask or not test.constant:
                fails = self.on_bit(test.offset, test.constant) if test.mask else ""
                emit(f"{fails}reset {helper};")
        flag = self._new_bit()
        emit(self.measure(helper, flag))
        return Parity.of(flag)

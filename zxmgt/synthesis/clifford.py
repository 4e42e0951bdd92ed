"""Clifford circuits that bring given Paulis to single qubits."""

from collections.abc import Sequence

from zxmgt.algebra import Pauli, ones
from zxmgt.algebra.columns import Columns
from zxmgt.diagram import Element, Gate
from zxmgt.diagram.decompose import TO_Z
from zxmgt.diagram.gates import inverse
from zxmgt.diagram.peephole import shortened


class _Reduction:
    """Gates found so far, and what they have made of the Paulis."""

    def __init__(self, paulis: Sequence[Pauli]) -> None:
        width = max((pauli.support.bit_length() for pauli in paulis), default=0)
        self.columns = Columns(paulis, width)
        self.gates: list[Gate] = []
        self._rows: list[Pauli] | None = list(paulis)

    @property
    def rows(self) -> list[Pauli]:
        if self._rows is None:
            self._rows = self.columns.paulis()
        return self._rows

    def add(self, name: str | None, *qubits: int) -> None:
        if name:
            self.gates.append(Gate(name, qubits))
            self.columns.apply(name, qubits)
            self._rows = None

    def pair(self, z_row: int, x_row: int) -> int:
        """Bring two anticommuting rows to +Z and +X on one qubit, and return that qubit."""
        letter = self.columns.letter
        kinds: dict[str, list[int]] = {"ZX": [], "ZI": [], "IX": [], "ZZ": []}
        for q in ones(self.rows[z_row].support | self.rows[x_row].support):
            self.add(TO_Z.get(letter(z_row, q)), q)
            if letter(x_row, q) == "Y":
                self.add("sdg", q)
            elif letter(z_row, q) + letter(x_row, q) == "IZ":
                self.add("h", q)
            kinds[letter(z_row, q) + letter(x_row, q)].append(q)
        home, *others = kinds["ZX"]
        for a, b in zip(others[::2], others[1::2], strict=True):
            self.add("cx", a, b)
            kinds["IX"].append(a)
            kinds["ZI"].append(b)
        for q in kinds["ZI"]:
            self.add("cx", q, home)
        for q in kinds["IX"]:
            self.add("cx", home, q)
        for q in kinds["ZZ"]:
            self.add("cy", q, home)
        signs = self.columns.signs
        self.add([None, "x", "z", "y"][(signs >> z_row & 1) + 2 * (signs >> x_row & 1)], home)
        return home

    def single(self, row: int, taken: int) -> int:
        """Bring a row to +Z on a new qubit, times Z on `taken` ones, and return that qubit."""
        home, *others = qubits = ones(self.rows[row].support & ~taken)
        for q in qubits:
            self.add(TO_Z.get(self.columns.letter(row, q)), q)
        for q in others:
            self.add("cx", q, home)
        if self.columns.signs >> row & 1:
            self.add("x", home)
        return home


def isolate(
    stabilizers: Sequence[Pauli], destabilizers: Sequence[Pauli] = ()
) -> tuple[list[Gate], list[int]]:
    """Gates C, and a qubit w[k] for each of the independent commuting `stabilizers`.

    Where stabilizer k has a destabilizer, C takes the two to +Z and +X on w[k]. C takes the group
    of the remaining stabilizers to the group of +Z on their qubits. No qubits are swapped.

    Args:
        destabilizers: For the first stabilizers. Each anticommutes with its own stabilizer, and
            commutes with every other operator given.

    >>> isolate([Pauli.parse("XX"), Pauli.parse("ZZ")], [Pauli.parse("ZI")])
    ([Gate(name='h', qubits=(0,)), Gate(name='h', qubits=(1,)), Gate(name='cx', qubits=(1, 0)), \
Gate(name='h', qubits=(1,))], [0, 1])
    """
    count = len(stabilizers)
    reduction = _Reduction([*stabilizers, *destabilizers])
    homes = [0] * count
    pending = list(range(len(destabilizers)))
    while pending:
        rows = reduction.rows
        k = min(
            pending, key=lambda k: (rows[k].x | rows[k].z | rows[count + k].support).bit_count()
        )
        pending.remove(k)
        homes[k] = reduction.pair(k, count + k)
    pending, taken = list(range(len(destabilizers), count)), 0
    while pending:
        rows = reduction.rows
        k = min(pending, key=lambda k: (rows[k].support & ~taken).bit_count())
        pending.remove(k)
        homes[k] = reduction.single(k, taken)
        taken |= 1 << homes[k]
    return reduction.gates, homes


def preparation(stabilizers: Sequence[Pauli]) -> list[Element]:
    """Gates that make, from zeros, a state with these stabilizers."""
    return shortened(inverse(isolate(stabilizers[::-1])[0]))

"""The level in the Clifford hierarchy of a product of commuting rotations."""

from collections.abc import Iterable

from zxmgt.algebra.angle import Angle
from zxmgt.algebra.gf2 import Span, ones, transpose
from zxmgt.algebra.pauli import Pauli, product


def phase_terms(rotations: Iterable[tuple[Pauli, Angle]]) -> dict[int, Angle]:
    """Commuting rotations as a phase polynomial: the angle on each product of generators.

    The generators are the first independent axes. Equal axes merge, and trivial terms go.
    """
    listed = list(rotations)
    width = max((axis.support.bit_length() for axis, _ in listed), default=0)
    span, generators = Span(), list[Pauli]()
    terms: dict[int, Angle] = {}
    for axis, angle in listed:
        combination = span.express(axis.vector(width))
        if combination is None:
            span.add(axis.vector(width))
            combination = 1 << len(generators)
            generators.append(axis)
        signed = angle if product(generators, combination).sign == axis.sign else -angle
        terms[combination] = (terms.get(combination, Angle()) + signed).reduced()
    return {combination: angle for combination, angle in terms.items() if combination and angle}


def hierarchy_level(rotations: Iterable[tuple[Pauli, Angle]]) -> int | None:
    """The lowest level that holds the product: 1 for a Pauli, 2 for a Clifford; None for none.

    In the phase polynomial, the monomial on a set S of generators has the coefficient
    `(-2)**(len(S) - 1)` times the sum of the angles whose axes contain S. It is at the level of
    that sum, unless the level is below `len(S)`, when it vanishes (Cui, Gottesman and Krishna).

    >>> hierarchy_level([(Pauli.parse("Z"), Angle.pi(1, 8))])
    4
    """
    terms = phase_terms(rotations)
    levels = [angle.level for angle in terms.values()]
    if None in levels:
        return None
    top = max((level for level in levels if level), default=1)
    units = [int((angle.pi_multiple or 0) * (1 << top - 1)) for angle in terms.values()]
    columns = set(transpose(list(terms), max(terms, default=0).bit_length()))
    best, size = 1, 1
    # Sets of generators that lie in the same axes have the same sum, so only the axes are kept.
    seen, frontier = set(columns), columns
    while frontier and size <= top:
        for members in frontier:
            total = sum(units[j] for j in ones(members)) % (1 << top)
            level = top + 1 - (total & -total).bit_length() if total else 0
            if level >= size:
                best = max(best, level)
            if best == top:
                return top
        frontier = {members & column for members in frontier for column in columns} - seen
        seen |= frontier
        size += 1
    return best

import itertools
import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

from tests.references import pauli_matrix, rotations_matrix
from tests.support import layer_on, random_commuting, random_layer
from zxmgt.algebra import Angle, Pauli
from zxmgt.algebra.hierarchy import hierarchy_level
from zxmgt.errors import ZxmgtError
from zxmgt.formats.notation import parse_angle, parse_rotations


def test_sums_are_exact():
    assert not Angle.radians(0.1) + Angle.radians(0.2) - Angle.radians(0.3)
    assert (Angle.pi(1, 2**40) * 2**39).quarter_turns == 1
    assert Angle.radians(0.7854).eighth_turns is None
    assert (Angle.symbol("a") + Angle.pi(9, 4)).reduced() == Angle.symbol("a") + Angle.pi(1, 4)


@pytest.mark.parametrize(
    "angle",
    [
        Angle.pi(-3, 2**70),
        Angle.radians(1e-30) + Angle.pi(1, 19),
        Angle.radians(Fraction(1, 3)),
        Angle.symbol("a") * Angle.pi(2) - Angle.symbol("b") * Angle.radians(0.37),
    ],
    ids=str,
)
def test_text_and_pickles_restore_the_angle(angle):
    assert parse_angle(str(angle), exact=True) == angle
    assert {angle: 1}[pickle.loads(pickle.dumps(angle))] == 1


def test_a_value_needs_every_symbol_and_a_finite_number():
    assert (Angle.symbol("a") + Angle.pi()).value({"a": 1.0}) == 1 + math.pi
    with pytest.raises(ZxmgtError, match="needs a value for a"):
        Angle.symbol("a").value()
    with pytest.raises(ZxmgtError, match="finite"):
        Angle.radians(math.inf)


def level_by_definition(matrix, paulis, most=4):
    if any(abs(abs(np.trace(pauli @ matrix)) - len(matrix)) < 1e-9 for pauli in paulis):
        return 1
    if most == 1:
        return math.inf
    images = (matrix @ pauli @ matrix.conj().T for pauli in paulis)
    return 1 + max(level_by_definition(image, paulis, most - 1) for image in images)


@pytest.mark.parametrize("seed", range(15))
def test_hierarchy_level_matches_its_definition(seed):
    rng = random.Random(seed)
    generators = random_commuting(rng, 2, 2)
    angles = [Angle.pi(k, 8) for k in (1, 2, 4, 6, 8)]
    layer = layer_on(generators, random_layer(rng, generators, 3, angles))
    paulis = [pauli_matrix("".join(each)) for each in itertools.product("IXYZ", repeat=2)]
    wanted = level_by_definition(rotations_matrix(layer, 2), paulis)
    assert hierarchy_level((each.axis, each.angle) for each in layer) == wanted


def test_hierarchy_level_sees_cancellation_among_many_axes():
    nest = [(Pauli(0, mask), Angle.pi(1, 4)) for mask in range(1, 16)]
    assert hierarchy_level(nest) == 1
    assert hierarchy_level([(axis, angle / 2) for axis, angle in nest]) == 4
    assert hierarchy_level((r.axis, r.angle) for r in parse_rotations("Z(pi/3)").elements) is None

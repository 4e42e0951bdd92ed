"""What the code, feedforward, dependency, overview and Bloch pictures say."""

import math
import random
from functools import cache

import numpy as np
import pytest

import zxmgt
from tests.draw.cases import protocol
from tests.draw.reader import Picture
from zxmgt.diagram import Diagram, Gate
from zxmgt.draw import render, render_bloch
from zxmgt.draw.scene import LEVEL_FILLS

HEADER = 'OPENQASM 3; include "stdgates.inc";'


def view(subject, name, **options):
    return Picture(render(subject, "svg", view=name, **options))


def test_the_code_view_encodes_before_the_logical_gate():
    picture = view(protocol("t"), "code")
    left = {shape.text: shape.box[0] for shape in picture.shapes}
    stages = ["base state", "encode by measuring", "logical gate", "decode by V", "feedforward"]
    assert sorted(stages, key=left.get) == stages
    assert left["logical gate"] < left["π/4"] < left["decode by V"]
    assert {"Z ⊗ Z, negated by m₀", "X ⊗ X", "Z₀(π/4), negated by m₀"} <= set(picture.texts)


def test_the_code_view_of_a_routed_protocol_has_its_diagram():
    assert "logical gate" in view(zxmgt.build("cs", coupling="line", input="+"), "code").texts


def lit(picture, shape):
    """The colours of the stripes that end at a shape."""
    return {s.colour for s in picture.of("glow") if shape.covers(s.points[[0, -1]]).any()}


def test_each_stabilizer_runs_from_the_input_to_its_outcome_and_its_correction():
    picture = view(protocol("cluster"), "feedforward")
    assert [panel.fill for panel in picture.of("correction")] == [
        LEVEL_FILLS[k] for k in (3, 3, 1, 1)
    ]
    after = max(picture.of("band"), key=lambda band: (band.fill == "#eaf2fc", band.box[1]))
    outcomes = [s for s in picture.of("X") if s.text and after.covers(s.centre)]
    (first,), (second,) = (lit(picture, outcome) for outcome in outcomes)
    assert first != second
    start = min(wire.points[0][0] for wire in picture.of("wire"))
    for outcome, colour in zip(outcomes, (first, second), strict=True):
        assert sum(s.colour == colour and s.points[0][0] == start for s in picture.of("glow")) == 2
        corrections = [
            s for s in picture.of("Z", "X") if s.text == outcome.text and s.box[1] > after.box[3]
        ]
        assert [colour in lit(picture, each) for each in corrections] == [True, True]


def test_a_stabilizer_from_a_reset_starts_there():
    compiled = zxmgt.compile_circuit(f"{HEADER} qubit q; x q; reset q; h q; t q;")
    picture = view(compiled, "feedforward")
    zero = max((s for s in picture.of("X") if not s.text), key=lambda s: (s.box[1], -s.box[0]))
    assert min(s.points[0][0] for s in picture.of("glow")) == pytest.approx(zero.centre[0], abs=0.1)


def test_feedforward_that_was_not_simplified_says_so():
    picture = view(protocol("t"), "feedforward")
    assert not picture.of("glow")
    assert "No known stabilizer of the input replaces a correction." in picture.texts


def arrows(picture, kind):
    def at(point):
        return next(s.text for s in picture.of("outcome", "correction") if s.covers(point, 1))

    return {(at(line.points[0]), at(line.points[-1])) for line in picture.of(kind)}


def test_corrections_point_from_the_outcomes_that_they_read():
    assert arrows(view(protocol("cs"), "dependencies"), "reads") == {
        ("m₀", "Z₀(π/2)"),
        ("m₁", "Z₁(π/2)"),
        ("m₀", "Z₀Z₁(−π/2)"),
        ("m₁", "Z₀Z₁(−π/2)"),
    }


def test_only_anticommuting_gadgets_wait():
    gates = "t q[0]; t q[1]; h q[0]; t q[0]; h q[0]; t q[0];"
    picture = view(zxmgt.compile_circuit(f"{HEADER} qubit[2] q; {gates}"), "dependencies")
    assert arrows(picture, "waits") == {("m₀", "m₂"), ("m₂", "m₃")}
    assert "Reaction depth 3" in picture.texts


@cache
def large():
    rng = random.Random(0)
    pairs = (rng.sample(range(150), 2) for _ in range(2000))
    gates = "".join(f"h q[{a}]; cx q[{a}], q[{b}]; t q[{a}];" for a, b in pairs)
    return zxmgt.compile_circuit(f"{HEADER} qubit[150] q; {gates}")


@pytest.mark.parametrize("name", ["zx", "spiders", "circuit", "feedforward", "dependencies"])
def test_a_large_circuit_shows_just_the_chosen_gadgets(name):
    picture = view(large(), name, gadgets=range(1200, 1203))
    words = " ".join(picture.texts)
    assert "Gadgets 1,200 to 1,202" in words
    assert [f"m₁{k}" in words for k in ("₁₉₉", "₂₀₀", "₂₀₁", "₂₀₂", "₂₀₃")] == [0, 1, 1, 1, 0]
    assert picture.faults() == []
    assert max(picture.width, picture.height) < 1500


def test_a_large_circuit_gets_an_overview_and_its_first_gadgets():
    picture = view(large(), None)
    assert any(
        text.startswith("Overview: 150 data qubits, 2,000 gadgets") for text in picture.texts
    )
    assert "m₀π" in picture.texts
    assert 500 < len(picture.of("cell")) <= 60 * 24
    assert picture.faults() == []


def test_the_overview_shades_only_where_gates_are():
    gates = [Gate("h", (0,))] * 600 + [Gate("cx", (1, 2))] * 600
    cells = view(Diagram(3, tuple(gates)), "overview").of("cell")
    top = min(cell.box[1] for cell in cells)
    first, rest = ([c.box[0] for c in cells if (c.box[1] == top) == own] for own in (True, False))
    assert (len(first), len(rest)) == (30, 60)
    assert max(first) < min(rest)


def test_a_long_run_of_cliffords_is_one_box():
    gates = "t q[0];" + "h q[0]; cx q[0], q[1];" * 500 + "barrier q; t q[1];"
    picture = view(zxmgt.compile_circuit(f"{HEADER} qubit[2] q; {gates}"), "zx")
    assert [shape.text for shape in picture.of("folded")] == ["1,000 Clifford gates"]
    assert picture.faults() == []


def test_gadgets_too_wide_to_draw_are_listed():
    wide = zxmgt.build(f"{'Z' * 120}(pi/4) XX{'I' * 118}(0.3)")
    assert "Z₁(0.3)" in view(wide, "zx", gadgets=range(1, 2)).texts


def test_too_many_gadgets_are_refused():
    with pytest.raises(zxmgt.ZxmgtError, match="choose at most 60"):
        render(large(), "svg", gadgets=range(2000))


@pytest.mark.parametrize(
    ("vector", "useful"),
    [
        ((math.sqrt(0.5), math.sqrt(0.5), 0), True),
        ((0, -0.6, 0.8), True),
        ((-0.28, 0, -0.96), True),
        ((1 / math.sqrt(3),) * 3, False),
        ((-2 / 3, 1 / 3, -2 / 3), False),
    ],
)
def test_a_state_is_drawn_on_a_great_circle_only_if_it_is_useful(vector, useful):
    picture = Picture(render_bloch(vector, "svg", title="A state"))
    (state,), halves = picture.of("state"), picture.of("circle")
    distance = min(np.hypot(*(half.points - state.centre).T).min() for half in halves)
    assert len(halves) == 6
    assert distance < 2 if useful else distance > 10
    assert picture.faults() == []


@pytest.mark.parametrize("vector", [(1, 1, 1), (0, 1), (math.nan, 0, 0)])
def test_a_bad_bloch_vector_is_refused(vector):
    with pytest.raises(zxmgt.ZxmgtError, match="three numbers of length at most 1"):
        render_bloch(vector, "svg", title="")

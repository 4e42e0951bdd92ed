"""In the rendered SVG, nothing overlaps and no edge runs through a foreign spider."""

import pytest

from tests.draw.cases import CIRCUITS, GATES, protocol, random_diagram, random_graph
from tests.draw.reader import Picture
from zxmgt.draw import render
from zxmgt.draw.dot import to_image
from zxmgt.draw.scene import GREEN, RED, YELLOW, Scene, line, spider, text
from zxmgt.draw.views import views_of

FIGURES = ("zx", "spiders", "circuit", "code", "feedforward", "dependencies", "overview")


@pytest.mark.parametrize("name", [*GATES, *CIRCUITS])
def test_every_view_of_a_protocol_is_clean(name):
    subject = protocol(name)
    for view in set(FIGURES) & set(views_of(subject)):
        picture = Picture(render(subject, "svg", view=view))
        assert len(picture.shapes) > 3
        assert picture.faults() == [], view


@pytest.mark.parametrize("view", ["proof", "lemma", "reduction"])
def test_printed_proofs_are_clean(view):
    picture = Picture(render(protocol("cs"), "svg", view=view))
    assert picture.of("matched")
    assert picture.faults() == []


@pytest.mark.parametrize("seed", [0, 2, 4, 7])
def test_random_diagrams_are_clean(seed):
    diagram = random_diagram(seed, qubits=2 + seed, length=7)
    for view in ("zx", "circuit", "spiders"):
        assert Picture(render(diagram, "svg", view=view)).faults() == [], view


@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize(("spiders", "edges"), [(6, 15), (14, 30), (40, 110)])
def test_edges_of_general_graphs_bend_round_spiders(spiders, edges, placed):
    picture = Picture(render(random_graph(edges, spiders, edges, placed=placed), "svg"))
    assert len(picture.of("Z", "X")) == spiders
    assert picture.faults() == []


def test_the_check_sees_planted_faults():
    a, b, c = (spider("Z", x, 0) for x in (0, 40, 80))
    for marks, fault in (
        ((a, b, c, line("wire", a, c)), "runs through"),
        ((a, spider("X", 8, 4)), "overlaps"),
        ((a, c, line("wire", a, c), text("θ", 40, 0)), "runs through"),
    ):
        (found,) = Picture(to_image(Scene(marks), "svg")).faults()
        assert fault in found


def test_the_resource_lies_above_the_data_and_wires_run_left_to_right():
    picture = Picture(render(protocol("ccz"), "svg"))
    resource, data = sorted(picture.of("band"), key=lambda band: band.box[1])
    assert resource.box[3] < data.box[1]
    assert all(resource.covers(s.centre) for s in picture.of("Z") if s.text in ("π/4", "−π/4"))
    assert all(data.covers(s.centre) for s in picture.of("Z") if "m" in s.text)
    assert all(w.points[0][0] < w.points[-1][0] for w in picture.of("wire"))
    assert {"−(m₀⊕m₁)·π/2", "Z spider", "X spider", "feedforward"} <= set(picture.texts)


def test_the_spiders_differ_in_grey():
    def grey(colour):
        channels = bytes.fromhex(colour[1:])
        return sum(w * c for w, c in zip((0.299, 0.587, 0.114), channels, strict=True)) / 255

    picture = Picture(render(protocol("toffoli"), "svg"))
    fills = [{shape.fill for shape in picture.of(kind)} for kind in "ZXH"]
    assert fills == [{GREEN}, {RED}, {YELLOW}]
    assert grey(GREEN) - grey(RED) > 0.2

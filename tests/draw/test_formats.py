"""Each format opens, holds the labels, and keeps users' text as text."""

import io
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pygraphviz
import pytest
from PIL import Image

from tests.draw.cases import protocol, random_diagram
from tests.draw.reader import Picture
from zxmgt import ZxmgtError
from zxmgt.algebra import Angle, Pauli
from zxmgt.diagram import Diagram, Measure, Register, Rotation
from zxmgt.draw import VIEWS, render, render_bloch
from zxmgt.draw.dot import to_image
from zxmgt.draw.labels import angle_label, name_label
from zxmgt.draw.scene import Scene, text

NAMES = ['a"];b\\N\\', "<b>&amp;</b>", r"\input{x}%$#_^~", "量子é\n"]


def awkward():
    """A diagram whose wires, bits and angles have names that mean something in other languages."""
    rotations = (Rotation(Pauli.on(k, "Z"), Angle.symbol(name)) for k, name in enumerate(NAMES))
    registers = tuple(Register(name, 1) for name in NAMES)
    elements = (*rotations, *(Measure(Pauli.on(k, "Z"), k) for k in range(4)))
    return Diagram(4, elements, qubit_registers=registers, bit_registers=registers)


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.mark.parametrize(
    ("angle", "label"),
    [
        (Angle.pi(1, 4), "π/4"),
        (Angle.pi(-1), "−π"),
        (Angle.symbol("theta_2") / 2, "θ₂/2"),
        (Angle.symbol("time") * Angle.pi(2), "2π·time"),
        (Angle.radians(1e-7), "1e-07"),
        (Angle.radians(0.7853981633974483), "0.7854…"),
        (Angle.pi(1, 4) + Angle.radians(0.1), "0.1+π/4"),
    ],
)
def test_angles_are_written_as_in_a_paper(angle, label):
    assert angle_label(angle) == label


def test_pictures_need_no_system_graphviz_and_print_nothing(tmp_path):
    paths = [tmp_path / f"t.{extension}" for extension in ("svg", "png", "pdf")]
    options = [part for path in paths for part in ("-o", str(path))]
    command = [sys.executable, "-m", "zxmgt", "build", "t", *options]
    run = subprocess.run(command, env=os.environ | {"PATH": ""}, capture_output=True, check=True)
    assert run.stderr == b""
    assert [path.read_bytes()[:4] for path in paths] == [b"<svg", b"\x89PNG", b"%PDF"]


def test_importing_the_views_loads_no_renderer():
    code = "import sys, zxmgt.draw; print({'pygraphviz', 'pyzx', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_symbols_in_a_png_are_glyphs_and_not_boxes():
    def inked(character):
        png = to_image(Scene((text(character, size=20),)), "png")
        dark = np.asarray(Image.open(io.BytesIO(png)).convert("L")) < 128
        return np.ptp(np.argwhere(dark), axis=0)

    # A character that no font has is drawn as a box of fixed size.
    box = inked("\u0378")
    assert abs(inked("\u0379") - box).max() <= 1
    assert all(abs(inked(each) - box).max() > 2 for each in "πθ⊕⊗₀ₘ⟩†−√")


@pytest.mark.skipif(sys.platform != "linux", reason="fonts are hidden by a fontconfig file")
def test_a_machine_without_fonts_gets_a_warning(tmp_path):
    (tmp_path / "fonts.conf").write_text(
        f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>"
    )
    command = [sys.executable, "-m", "zxmgt", "build", "t", "-o", str(tmp_path / "t.png")]
    hidden = os.environ | {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")}
    run = subprocess.run(command, env=hidden, capture_output=True, text=True, check=True)
    assert "no font is installed" in run.stderr


@needs("pdftotext")
def test_a_pdf_holds_the_labels():
    pdf = render(protocol("three"), "pdf")
    words = subprocess.check_output(["pdftotext", "-", "-"], input=pdf).decode()
    assert "(m₀⊕m₁)·2γ" in words.replace(" ", "")


def test_dot_joins_the_spiders_and_redraws_the_same():
    source = render(protocol("t"), "dot").decode()
    graph = pygraphviz.AGraph(string=source)
    (outcome,) = (node for node in graph if node.attr["label"] == "m₀π")
    assert [node.attr["class"] for node in graph.neighbors(outcome)] == ["X"]
    redrawn, own = (
        Picture(graph.draw(format="svg", prog="nop2")),
        Picture(render(protocol("t"), "svg")),
    )
    assert [s.box for s in redrawn.of("Z", "X")] == [s.box for s in own.of("Z", "X")]


@pytest.mark.parametrize("view", ["zx", "circuit"])
def test_users_text_stays_text_in_svg(view):
    texts = Picture(render(awkward(), "svg", view=view)).texts
    assert all(name.replace("\n", " ") + "₀" in texts for name in NAMES)


def test_long_names_are_cut():
    assert name_label("a" * 5000 + "[7]") == "a" * 23 + "…₇"


@needs("pdflatex")
def test_tikz_compiles_with_tikz_alone(tmp_path):
    pictures = [render(protocol("cluster"), "tikz", view=view) for view in VIEWS[:-3]]
    pictures += [render(awkward(), "tikz", view=view) for view in ("zx", "circuit")]
    pictures += [render(random_diagram(1), "tikz"), render_bloch((0, 1, 0), "tikz", title=NAMES[2])]
    body = b"\n\\newpage\n".join(pictures).decode("ascii")
    preamble = r"\documentclass{article}\usepackage{tikz}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "all"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stdout[-2000:]
    assert "Missing character" not in (tmp_path / "all.log").read_text()
    assert (tmp_path / "all.pdf").stat().st_size > 10_000


def test_a_picture_is_the_same_every_time():
    code = (
        "import sys, zxmgt, zxmgt.draw as d\n"
        "for view in 'zx', 'feedforward', 'dependencies', 'proof':\n"
        "    sys.stdout.buffer.write(d.render(zxmgt.build('cs', input='+*'), 'svg', view=view))"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": k}
        )
        for k in "12"
    )
    assert first == second


@pytest.mark.parametrize(
    ("subject", "options", "message"),
    [
        (
            lambda: protocol("t"),
            {"view": "cube"},
            "there is no view 'cube'; choose from zx, spiders",
        ),
        (lambda: protocol("qft3"), {"view": "code"}, "teleports one gate.*choose from zx"),
        (lambda: protocol("t").diagram, {"view": "feedforward"}, "needs a protocol"),
        (lambda: replace(protocol("t"), proof=None), {"view": "proof"}, "no proof was recorded"),
        (lambda: "t", {}, "cannot draw a str"),
        (lambda: protocol("ccz"), {"gadgets": range(7, 9)}, "numbered 0 to 6"),
        (lambda: protocol("ccz"), {"gadgets": range(0, 6, 2)}, "step 1"),
    ],
)
@pytest.mark.parametrize("extension", ["svg", "html"])
def test_what_cannot_be_drawn_is_refused(subject, options, message, extension):
    with pytest.raises(ZxmgtError, match=message):
        render(subject(), extension, **options)


def test_an_unknown_format_is_refused():
    with pytest.raises(ZxmgtError, match="one of svg, png"):
        render(protocol("t"), "bmp")

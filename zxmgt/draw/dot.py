"""A scene as DOT with every position pinned, and as SVG, PNG or PDF through Graphviz."""

from __future__ import annotations

import math
import os
import re
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import graphviz
import pygraphviz

from zxmgt.draw.scene import Box, Edge, Node, Panel, Point, Scene
from zxmgt.errors import ZxmgtWarning

MARGIN = 10
_FONT = "DejaVu Sans,Verdana,Helvetica,Arial,sans-serif"
_DOTS_PER_INCH = 192
_MOST_PIXELS, _LONGEST_SIDE = 40e6, 30_000
_SHAPES = {"none": "box", "circle": "ellipse", "pill": "box", "box": "box"}
_LINE_ENDS = {"left": r"\l", "centre": "", "right": r"\r"}
_GRAPHVIZ = threading.Lock()


def _numbers(*values: float) -> str:
    return ",".join(f"{value:.2f}".rstrip("0").rstrip(".") for value in values)


def _place(point: Point, page: Box) -> str:
    return _numbers(point[0] - page.left, page.bottom - point[1])


def _panel(panel: Panel, page: Box) -> dict[str, str]:
    left, top, right, bottom = panel.box
    return {
        "class": panel.kind,
        "bb": f"{_place((left, bottom), page)},{_place((right, top), page)}",
        "style": "rounded,filled" + ",dashed" * bool(panel.stroke),
        "fillcolor": panel.fill,
        "pencolor": panel.stroke or "transparent",
        "penwidth": "0.8",
    }


def _node(node: Node, page: Box) -> dict[str, str]:
    attributes = {"class": node.kind, "pos": _place(node.at, page), "shape": _SHAPES[node.shape]}
    attributes |= {"width": f"{node.width / 72:.4f}", "height": f"{node.height / 72:.4f}"}
    if node.shape == "none":
        attributes |= {"peripheries": "0"} if node.text else {"style": "invis"}
    else:
        styles = ["filled"] * bool(node.fill) + ["rounded"] * (node.shape == "pill")
        attributes |= {"style": ",".join(styles), "color": node.stroke or "transparent"}
        attributes |= {"fillcolor": node.fill} if node.fill else {}
    if node.text:
        literal = graphviz.escape(node.text.replace("&", "&amp;"))
        attributes["label"] = graphviz.nohtml(literal + _LINE_ENDS[node.align])
        attributes |= {"fontsize": f"{node.size:g}", "fontcolor": node.ink}
    return attributes


def _edge(edge: Edge, page: Box) -> dict[str, str]:
    return {
        "class": edge.kind,
        "pos": " ".join(_place(point, page) for point in edge.points),
        "color": edge.colour,
        "penwidth": f"{edge.width:g}",
    } | ({"style": "dashed"} if edge.style == "dashed" else {})


def to_dot(scene: Scene, *, identify: bool = False) -> str:
    """DOT that `dot` and `neato -n2` draw as it stands.

    Args:
        identify: Give the mark at index k the id `mk`.
    """
    page = scene.box.grown(MARGIN)
    numbers = {mark: k for k, mark in enumerate(scene.marks)}

    def own(mark: Node | Edge | Panel) -> dict[str, str]:
        return {"id": f"m{numbers[mark]}"} if identify else {}

    graph = graphviz.Graph("zxmgt")
    graph.attr(layout="nop2", notranslate="true", outputorder="edgesfirst", pad="0")
    graph.attr(bb=_numbers(0, 0, page.width, page.height), bgcolor="white")
    graph.attr("node", fixedsize="shape", fontname=_FONT, label="", margin="0", penwidth="0.9")
    for panel in scene.panels:
        with graph.subgraph(name=f"cluster{numbers[panel]}") as cluster:
            cluster.attr(**_panel(panel, page), **own(panel))
    # The corners keep the page's size, and give each stroke the two nodes that DOT asks of an edge.
    for name, corner in (("low", "0,0"), ("high", _numbers(page.width, page.height))):
        graph.node(name, pos=corner, width="0", height="0", style="invis")
    for node in scene.nodes:
        graph.node(f"n{numbers[node]}", **_node(node, page), **own(node))
    for edge in scene.edges:
        ends = [f"n{numbers[end]}" for end in edge.ends] or ["low", "high"]
        for strand in edge.strands:
            graph.edge(*ends, **_edge(strand, page), **own(edge))
    return str(graph.source)


@contextmanager
def _relayed_messages() -> Iterator[None]:
    """Turn what the C libraries print into a warning.

    The bundled fontconfig remarks on each setting of a newer system that it does not know, which
    says nothing about the picture.
    """
    with _GRAPHVIZ, tempfile.TemporaryFile() as log:
        saved = os.dup(2)
        os.dup2(log.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
        log.seek(0)
        lines = log.read().decode(errors="replace").splitlines()
    if said := [line for line in lines if line.strip() and "Fontconfig warning" not in line]:
        warnings.warn(
            f"Graphviz says: {said[0]}",
            ZxmgtWarning,
            stacklevel=2,
        )


@cache
def _has_fonts() -> bool:
    """Without a font every letter is drawn as the same box, so i and m are equally wide."""
    with _relayed_messages():
        graph = pygraphviz.AGraph(
            string=f'graph {{node [shape=plain fontname="{_FONT}"] iiii mmmm}}'
        )
        graph.layout("dot")
    return len({node.attr["width"] for node in graph}) > 1


def _resolution(page: Box) -> float:
    by_area = math.sqrt(_MOST_PIXELS / (page.width * page.height))
    return min(_DOTS_PER_INCH, 72 * min(by_area, _LONGEST_SIDE / max(page.width, page.height)))


def to_image(scene: Scene, extension: str, *, identify: bool = False) -> bytes:
    """The scene as `svg`, `png` or `pdf`, drawn by the Graphviz that pygraphviz bundles."""
    if extension != "svg" and not _has_fonts():
        warnings.warn(
            f"no font is installed, so the labels of the .{extension} picture are boxes; "
            "install one, such as DejaVu Sans, or write .svg",
            ZxmgtWarning,
            stacklevel=2,
        )
    source = to_dot(scene, identify=identify)
    with _relayed_messages():
        graph = pygraphviz.AGraph(string=source)
        if extension == "png":
            graph.graph_attr["dpi"] = f"{_resolution(scene.box.grown(MARGIN)):.0f}"
        graph.has_layout = True
        image = bytes(graph.draw(format=extension))
    return _lean(image.decode()).encode() if extension == "svg" else image


def _lean(svg: str) -> str:
    """An SVG that names its font once, without the comments and ids that only echo the DOT."""
    font = f' font-family="{_FONT}"'
    unwanted = (
        r"<!--.*?-->\n?",
        r"<title>.*?</title>\n?",
        r' id="(?:graph|clust|node|edge)\d+"(?= class)',
        ' xml:space="preserve"',
        font,
    )
    return f"<svg{font}" + re.sub("|".join(unwanted), "", svg.partition("<svg")[2], flags=re.DOTALL)

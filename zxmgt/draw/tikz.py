"""A scene as one TikZ picture, in ASCII, that needs no package or style beyond `tikz`."""

from __future__ import annotations

import re

from zxmgt.draw.labels import GREEK, SUBSCRIPTS
from zxmgt.draw.scene import Edge, Node, Panel, Point, Scene

_LONGEST_SIDE = 16_000
"""TeX refuses a length above 16,383 points."""

_FONT_SIZES: dict[float, float] = {11: 10, 13: 12}
"""Computer Modern has only some sizes."""

_SYMBOLS = {letter: rf"\{name} " for name, letter in GREEK.items()} | {
    "⊕": r"{\oplus}",
    "⊗": r"{\otimes}",
    "−": "{-}",
    "+": "{+}",
    "=": "{=}",
    "·": r"{\cdot}",
    "×": r"\times ",
    "…": r"\ldots ",
    "→": r"\rightarrow ",
    "√": r"\surd ",
    "†": r"{}^\dagger ",
    "⟨": r"\langle ",
    "⟩": r"\rangle ",
    "ₘ": "{}_m",
    "|": "|",
    "<": "<",
    ">": ">",
    "\\": r"\backslash ",
    "{": r"\{",
    "}": r"\}",
    "~": r"\sim ",
    "^": r"\wedge ",
}
_RAISED = str.maketrans(SUBSCRIPTS, "0123456789")
_TOKEN = re.compile(f"[A-Z]\u0304|[{SUBSCRIPTS}]+|[A-Za-z][a-z]+|.", re.DOTALL)


def _token(token: str, *, prose: bool) -> str:
    if token[0] in SUBSCRIPTS:
        formula = f"{{}}_{{{token.translate(_RAISED)}}}"
    elif token.endswith("\u0304") and len(token) == 2:
        formula = rf"\overline{{{token[0]}}}"
    elif token in _SYMBOLS:
        formula = _SYMBOLS[token]
    elif token in "#$%&_":
        return "\\" + token
    elif not token.isascii():
        return rf"\mbox{{[U+{ord(token):04X}]}}"
    elif prose or (len(token) == 1 and token != " "):
        return token
    else:
        return r"\ " if token == " " else rf"\mathrm{{{token}}}"
    return rf"\ensuremath{{{formula}}}" if prose else formula


def to_tex(words: str, *, prose: bool = False) -> str:
    r"""A label as TeX, in which no character of a user's text acts as a command.

    >>> print(to_tex("m₀·π/2"), to_tex("50% of \\x", prose=True))
    $m{}_{0}{\cdot}\pi /2$ 50\% of \ensuremath{\backslash }x
    """
    body = "".join(_token(token, prose=prose) for token in _TOKEN.findall(words))
    return body if prose or not body else f"${body}$"


class _Picture:
    def __init__(self, scene: Scene) -> None:
        self.page = scene.box
        self.scale = min(1, _LONGEST_SIDE / max(self.page.width, self.page.height, 1))
        self.colours: dict[str, str] = {}

    def colour(self, code: str) -> str:
        return self.colours.setdefault(code, f"zxmgt{len(self.colours)}") if code else "none"

    def length(self, points: float) -> str:
        return f"{points * self.scale:.2f}".rstrip("0").rstrip(".")

    def place(self, point: Point) -> str:
        return (
            f"({self.length(point[0] - self.page.left)},{self.length(self.page.bottom - point[1])})"
        )

    def panel(self, panel: Panel) -> str:
        left, top, right, bottom = panel.box
        radius = self.length(min(10, panel.box.height / 3, panel.box.width / 3))
        return (
            rf"\path[fill={self.colour(panel.fill)}, draw={self.colour(panel.stroke)}, dashed, "
            f"rounded corners={radius}pt] {self.place((left, top))} rectangle "
            f"{self.place((right, bottom))};"
        )

    def edge(self, edge: Edge) -> str:
        places = [self.place(point) for point in edge.points]
        path = places[0]
        for k in range(1, len(places), 3):
            before, first, second, end = places[k - 1 : k + 3]
            straight = (first, second) == (before, end)
            path += f" -- {end}" if straight else f" .. controls {first} and {second} .. {end}"
        style = ", dashed" * (edge.style == "dashed")
        width = self.length(0.7 * edge.width if edge.width <= 1 else edge.width)
        return rf"\draw[{self.colour(edge.colour)}, line width={width}pt{style}] {path};"

    def node(self, node: Node) -> str:
        options, x = [], node.x
        if node.shape != "none":
            options += [f"draw={self.colour(node.stroke)}", f"fill={self.colour(node.fill)}"]
            options += [f"minimum width={self.length(node.width)}pt"]
            options += [f"minimum height={self.length(node.height)}pt"]
        if node.shape == "circle":
            options.append("circle")
        elif node.shape == "pill":
            options.append(f"rounded corners={self.length(node.height / 2 - 0.5)}pt")
        if node.align != "centre":
            x, anchor = (
                (node.box.left, "west") if node.align == "left" else (node.box.right, "east")
            )
            options.append(f"anchor={anchor}")
        words = to_tex(node.text, prose=node.prose)
        if words:
            size = self.length(_FONT_SIZES.get(node.size, node.size))
            options += [f"text height={self.length(0.7 * node.size)}pt", "text depth=1.5pt"]
            options += [
                f"text={self.colour(node.ink)}",
                rf"font=\fontsize{{{size}}}{{0}}\selectfont",
            ]
        return rf"\node[{', '.join(options)}] at {self.place((x, node.y))} {{{words}}};"


def to_tikz(scene: Scene) -> str:
    r"""A `tikzpicture` for `\input`."""
    picture = _Picture(scene)
    body = [
        *map(picture.panel, scene.panels),
        *(picture.edge(strand) for edge in scene.edges for strand in edge.strands),
        *(picture.node(node) for node in scene.nodes if node.text or node.shape != "none"),
    ]
    colours = [
        rf"\definecolor{{{name}}}{{HTML}}{{{code[1:].upper()}}}"
        for code, name in picture.colours.items()
    ]
    return "\n".join(
        [
            r"% Needs \usepackage{tikz}. To fit the page: \resizebox{\linewidth}{!}{\input{FILE}}",
            r"\begin{tikzpicture}[x=1pt, y=1pt, inner sep=0pt, line width=0.6pt]",
            *colours,
            *body,
            r"\end{tikzpicture}%",
            "",
        ]
    )

"""The Bloch sphere, with the three great circles on which the useful one-qubit states lie."""

from __future__ import annotations

import itertools
import math
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from zxmgt.draw.labels import shortened
from zxmgt.draw.legend import Entry, legend
from zxmgt.draw.routing import traced
from zxmgt.draw.scene import (
    BLUE,
    GREY,
    RULE,
    WHITE,
    Box,
    Edge,
    Mark,
    Node,
    Point,
    Scene,
    heading,
    note,
    polyline,
    stacked,
    stroke,
    text,
)
from zxmgt.errors import ZxmgtError

Vector = tuple[float, float, float]

RADIUS = 120
_STATE = "#d62d3c"
_X, _Y, _Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
_PLANES = (_Y, _Z), (_Z, _X), (_X, _Y)
"""The great circles, on which x, y and z are 0."""


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    return sum(p * q for p, q in zip(a, b, strict=True))


class _Camera(NamedTuple):
    """The directions in space that point right, up and at the reader."""

    right: Vector
    up: Vector
    eye: Vector

    @staticmethod
    def at(turn: float, tilt: float) -> _Camera:
        """Looking from a longitude and a latitude, in degrees."""
        (c, s), (d, t) = ((math.cos(a), math.sin(a)) for a in map(math.radians, (turn, tilt)))
        return _Camera((-s, c, 0), (-c * t, -s * t, d), (c * d, s * d, t))

    def project(self, vector: Sequence[float]) -> Point:
        return RADIUS * _dot(vector, self.right), -RADIUS * _dot(vector, self.up)


def _camera_for(state: Sequence[float]) -> _Camera:
    """A camera with the state on its near side, and clear of each circle that it is not on."""
    foreign = [pair for k, pair in enumerate(_PLANES) if abs(state[k]) > 1e-6]

    def merit(camera: _Camera) -> tuple[bool, float]:
        halves = (_half_circle(camera, *pair, start) for pair in foreign for start in (0, math.pi))
        tip = camera.project(state)
        ends = (camera.project(axis) for axis in (_X, _Y, _Z) if abs(_dot(axis, state)) < 0.99)
        axes = (polyline((-x, -y), (x, y)) for x, y in ends)
        weighted = (*((1, half) for half in halves), *((2, axis) for axis in axes))
        apart = [
            weight * math.dist(tip, point)
            for weight, path in weighted
            for point in traced(path)[:, :2].tolist()
        ]
        return _dot(state, camera.eye) > 0.2, min([14, *apart])

    views = itertools.product((0, -90, 90, 180), (18, 28, 10, -18, -28), (24, 34, 56, 66))
    return max((_Camera.at(side + turn, tilt) for side, tilt, turn in views), key=merit)


def _half_circle(camera: _Camera, u: Vector, v: Vector, start: float) -> tuple[Point, ...]:
    """Half of the circle through two orthogonal unit vectors, as four Bézier curves."""
    (ux, uy), (vx, vy) = camera.project(u), camera.project(v)
    handle = 4 / 3 * math.tan(math.pi / 16)

    def at(k: int, along: float) -> Point:
        cos, sin = math.cos(start + k * math.pi / 4), math.sin(start + k * math.pi / 4)
        a, b = cos - along * sin, sin + along * cos
        return a * ux + b * vx, a * uy + b * vy

    curves = ((at(k, handle), at(k + 1, -handle), at(k + 1, 0)) for k in range(4))
    return (at(0, 0), *(point for curve in curves for point in curve))


def _sphere(camera: _Camera) -> list[Mark]:
    rim = (_half_circle(camera, camera.right, camera.up, start) for start in (0, math.pi))
    marks: list[Mark] = [Edge("outline", half, (), RULE) for half in rim]
    for u, v in _PLANES:
        start = math.atan2(_dot(v, camera.eye), _dot(u, camera.eye)) - math.pi / 2
        near, far = (_half_circle(camera, u, v, start + turn) for turn in (0, math.pi))
        marks += [Edge("circle", far, (), BLUE, 0.8, "dashed"), Edge("circle", near, (), BLUE, 1.8)]
    for axis in (_X, _Y, _Z):
        x, y = camera.project(axis)
        marks.append(stroke((-x, -y), (x, y), colour=RULE))
    return marks


def _poles(camera: _Camera, drawn: Scene) -> list[Mark]:
    """The six stabilizer states, each named on the side where the name crosses the least ink."""
    ink = [point for edge in drawn.edges for point in traced(edge.points)[:, :2].tolist()]
    marks: list[Mark] = []
    for axis, names in ((_X, ("|+⟩", "|−⟩")), (_Y, ("|+i⟩", "|−i⟩")), (_Z, ("|0⟩", "|1⟩"))):
        for sign, name in zip((1, -1), names, strict=True):
            x, y = camera.project([sign * each for each in axis])
            ways = (math.atan2(y, x) + k * math.pi / 6 for k in sorted(range(-5, 7), key=abs))
            places = [(x + 20 * math.cos(way), y + 15 * math.sin(way)) for way in ways]
            labels = [text(name, *place, align="centre") for place in places]
            boxes = [label.box.grown(2) for label in labels]
            crossed = [sum(box.meets(Box(*point, *point)) for point in ink) for box in boxes]
            marks += [
                Node("pole", x, y, 6, 6, "circle", WHITE),
                labels[crossed.index(min(crossed))]._replace(shape="box", fill=WHITE, stroke=""),
            ]
    return marks


def bloch_picture(vector: Sequence[float], title: str) -> Scene:
    """The sphere and one state, with a dashed line to its shadow on the equator's plane."""
    numbers = [float(each) for each in vector]
    if len(numbers) != 3 or not math.hypot(*numbers) <= 1 + 1e-6:
        raise ZxmgtError(f"a Bloch vector is three numbers of length at most 1, not {numbers}")
    camera = _camera_for(numbers)
    tip, shadow = camera.project(numbers), camera.project((*numbers[:2], 0))
    state = Node("state", *tip, 10, 10, "circle", _STATE)
    guide = stroke(tip, shadow, (0, 0), colour=GREY, width=0.7)._replace(style="dashed")
    sphere = Scene((*_sphere(camera), guide, stroke((0, 0), tip, colour=_STATE, width=1.8)))
    sphere += Scene((*_poles(camera, sphere), state))
    shown = ", ".join(f"{round(each, 3) + 0.0:g}".replace("-", "−") for each in numbers)
    key: list[Entry] = [
        ([stroke((0, 0), (20, 0), colour=BLUE, width=1.8)], "useful states"),
        ([Node("key", 0, 0, 6, 6, "circle", WHITE)], "stabilizer states"),
        ([state._replace(x=0, y=0)], "this state"),
    ]
    titles = stacked(map(heading, textwrap.wrap(shortened(title, 200), 48)), gap=4)
    return stacked([titles, sphere, note(f"Bloch vector ({shown})"), legend(sphere, key)], gap=12)

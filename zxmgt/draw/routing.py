"""Paths for the edges of a general graph that keep clear of its spiders.

The spiders sit on evenly spaced horizontal lines. So a clear path always exists: it crosses each
line at a gap, and moves sideways only between the lines.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from zxmgt.draw.scene import Node, Point

LINE = 52
Path = tuple[Point, ...]
Array = NDArray[np.float64]

_CLEARANCE = 4
_STEP = 4
_BENDS = (14, 26, 40, 56, 75, 100, 130)


def _between(a: Point, b: Point, t: float) -> Point:
    return a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])


def split(path: Path, position: float) -> tuple[Path, Path]:
    """A path cut in two; curve k runs from position k to k + 1."""
    k = min(int(position), len(path) // 3 - 1)
    levels = [list(path[3 * k : 3 * k + 4])]
    while len(levels[-1]) > 1:
        levels.append([_between(a, b, position - k) for a, b in pairwise(levels[-1])])
    first, second = [level[0] for level in levels], [level[-1] for level in reversed(levels)]
    return (*path[: 3 * k], *first), (*second, *path[3 * k + 4 :])


@lru_cache(maxsize=1 << 12)
def _weights(count: int) -> Array:
    t = np.linspace(0, 1, count)[:, None]
    return np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])


@lru_cache(maxsize=1 << 11)
def traced(path: Path) -> Array:
    """Rows (x, y, position) along a path, a few points apart."""
    curves = []
    for k in range(len(path) // 3):
        controls = path[3 * k : 3 * k + 4]
        count = 2 + int(1.5 * sum(math.dist(*pair) for pair in pairwise(controls)) / _STEP)
        curves.append(_weights(count) @ [(*point, k + j / 3) for j, point in enumerate(controls)])
    return np.vstack(curves)


def _bent(start: Point, end: Point, bend: float) -> Path:
    length = math.dist(start, end)
    dx, dy = (end[1] - start[1]) * bend / length, (start[0] - end[0]) * bend / length
    first, second = _between(start, end, 1 / 3), _between(start, end, 2 / 3)
    return start, (first[0] + dx, first[1] + dy), (second[0] + dx, second[1] + dy), end


def _hooked(start: Point, end: Point) -> Iterator[Path]:
    """Curves that meet one end, or both, from straight above or below."""
    (ax, ay), (bx, by) = start, end
    for share in (0.6, 1) if ay != by else ():
        rise = share * (by - ay)
        first, second = (ax, ay + rise), (bx, by - rise)
        yield start, _between(start, second, 0.5), second, end
        yield start, first, _between(first, end, 0.5), end
        yield start, first, second, end


class Obstacles:
    """The nodes of one picture."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self._index = {node: k for k, node in enumerate(dict.fromkeys(nodes))}
        self._boxes = np.array([node.box for node in self._index], dtype=float).reshape(-1, 4)

    def blocked(self, points: Array, margin: float, ends: Sequence[Node] = ()) -> NDArray[np.bool_]:
        """For each point, whether it is within a margin of some node other than `ends`."""
        points = points[:, :2]
        low, high = self._boxes[:, :2] - margin, self._boxes[:, 2:] + margin
        near = ((low < points.max(axis=0)) & (high > points.min(axis=0))).all(axis=1)
        near[[self._index[end] for end in ends]] = False
        (left, top), (right, bottom), x, y = low[near].T, high[near].T, points[:, :1], points[:, 1:]
        return np.asarray(((left < x) & (x < right) & (top < y) & (y < bottom)).any(axis=1))

    def clear(self, path: Path, ends: Sequence[Node]) -> bool:
        return not self.blocked(traced(path), _CLEARANCE, ends).any()

    def _gap(self, line: int, x: float, jitter: float) -> float:
        """The free place on a line that is nearest to x."""
        y = line * LINE
        boxes = self._boxes[(self._boxes[:, 1] <= y) & (y <= self._boxes[:, 3])]
        options = np.concatenate([[x], boxes[:, 0] - 8 - jitter, boxes[:, 2] + 8 + jitter])
        free = options[~self.blocked(np.stack([options, np.full_like(options, y)], axis=1), 6)]
        return float(free[np.abs(free - x).argmin()])

    def _threaded(self, start: Point, end: Point, jitter: float) -> Path:
        first, last = round(start[1] / LINE), round(end[1] / LINE)
        if first == last:
            way, y = math.copysign(1, end[0] - start[0]), start[1] - 22 - 2 * jitter
            out, back = (start[0] + 16 * way, y), (end[0] - 16 * way, y)
            rise = start, (start[0], y), (start[0], y), out
            return (*rise, out, back, back, (end[0], y), (end[0], y), end)
        way = 1 if last > first else -1
        stops = [start]
        for line in range(first + way, last, way):
            wanted = _between(start, end, (line - first) / (last - first))[0]
            stops.append((self._gap(line, wanted, jitter), line * LINE))
        path = [start]
        for (ax, ay), (bx, by) in pairwise([*stops, end]):
            y, turn = (ay + by) / 2 + 2 * jitter - 4, min(abs(bx - ax) / 2, 12)
            turn = math.copysign(turn, bx - ax)
            out, back = (ax + turn, y), (bx - turn, y)
            path += [(ax, y), (ax, y), out, out, back, back, (bx, y), (bx, y), (bx, by)]
        return tuple(path)

    def route(self, start: Node, end: Node, salt: int, known: Path | None = None) -> Path:
        """A clear path: straight, or else the `known` one, or else the least bent.

        Edges with different `salt` tend to take different paths.
        """
        bends = [side * (size + salt % 4) for size in _BENDS for side in (1, -1)]
        options = chain(
            [_bent(start.at, end.at, 0)],
            [known] if known else [],
            (_bent(start.at, end.at, bend) for bend in bends[:6]),
            _hooked(start.at, end.at),
            (_bent(start.at, end.at, bend) for bend in bends[6:]),
        )
        found = next((path for path in options if self.clear(path, (start, end))), None)
        return found or self._threaded(start.at, end.at, salt % 5)

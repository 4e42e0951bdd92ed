"""Paths for the edges of a general graph that keep clear of its spiders.

The spiders sit on evenly spaced horizontal lines. So a clear path always exists: it crosses each
line at a gap, and moves sideways only between the lines.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from zxmgt.draw.scene import Box, Node, Point

LINE = 52
Path = tuple[Point, ...]

_CLEARANCE = 4
_STEP = 4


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


def samples(path: Path) -> Iterator[tuple[float, Point]]:
    """Positions along a path, a few points apart, each with its point."""
    for k in range(len(path) // 3):
        curve = (ax, ay), (bx, by), (cx, cy), (dx, dy) = path[3 * k : 3 * k + 4]
        count = 1 + int(1.5 * sum(math.dist(*pair) for pair in pairwise(curve)) / _STEP)
        for t in (j / count for j in range(count + 1)):
            s = 1 - t
            a, b, c, d = s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t
            yield k + t, (a * ax + b * bx + c * cx + d * dx, a * ay + b * by + c * cy + d * dy)


def _bent(start: Point, end: Point, bend: float) -> Path:
    length = math.dist(start, end)
    dx, dy = (end[1] - start[1]) * bend / length, (start[0] - end[0]) * bend / length
    first, second = _between(start, end, 1 / 3), _between(start, end, 2 / 3)
    return start, (first[0] + dx, first[1] + dy), (second[0] + dx, second[1] + dy), end


class Obstacles:
    """The nodes of one picture, filed by line."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self.lines: dict[int, list[tuple[Box, Node]]] = {}
        for node in sorted(nodes, key=lambda node: node.x):
            self.lines.setdefault(round(node.y / LINE), []).append((node.box, node))

    def at(self, point: Point, margin: float = _CLEARANCE) -> Node | None:
        """A node within a margin of a point."""
        x, y = point
        line = round(y / LINE)
        if abs(y - line * LINE) > 10 + margin:
            return None
        row = self.lines.get(line, [])
        k = bisect_left(row, x, key=lambda entry: entry[1].x)
        for box, node in row[max(k - 1, 0) : k + 1]:
            if (
                abs(x - node.x) < box.width / 2 + margin
                and abs(y - node.y) < box.height / 2 + margin
            ):
                return node
        return None

    def clear(self, path: Path, ends: Sequence[Node]) -> bool:
        met = (self.at(point) for _, point in samples(path))
        return all(node is None or node in ends for node in met)

    def _gap(self, line: int, x: float, jitter: float) -> float:
        boxes = [box for box, _ in self.lines.get(line, [])]
        sides = [side for box in boxes for side in (box.left - 8 - jitter, box.right + 8 + jitter)]
        free = (each for each in (x, *sides) if not self.at((each, line * LINE), 6))
        return min(free, key=lambda each: abs(each - x))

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

    def route(self, start: Node, end: Node, salt: int) -> Path:
        """The straightest clear path. Edges with different `salt` tend to take different ones."""
        sizes = (14, 26, 40, 56, 75)
        for bend in (0, *(side * (size + salt % 4) for size in sizes for side in (1, -1))):
            if self.clear(path := _bent(start.at, end.at, bend), (start, end)):
                return path
        return self._threaded(start.at, end.at, salt % 5)

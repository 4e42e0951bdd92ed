"""A beam search for the links of a tour whose order is fixed.

All layouts collect the same row at the same time, from the furthest site inwards, and compete after
every site. After the last stop they send one qubit home at a time, by collecting its Z and its X.
"""

import time
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from zxmgt.algebra.columns import Columns
from zxmgt.synthesis.chance import seeded
from zxmgt.synthesis.links import Link
from zxmgt.synthesis.machine_code import Record, bind, compiled
from zxmgt.synthesis.routing.kernel.bits import bit_count
from zxmgt.synthesis.routing.kernel.prices import (
    Weights,
    edge_price,
    gathering_gates,
    layout_price,
    look_behind,
    set_homing,
    set_prices,
    support,
)
from zxmgt.synthesis.routing.kernel.workspace import (
    COMING,
    GATE,
    MAX_WIDTH,
    TRAIL,
    WAYS,
    WORKSPACE,
    carried,
    letter,
    link,
    offer,
    select,
)
from zxmgt.synthesis.routing.tour import FAR, MAX_SITES, Steps, Tour

_WAYS = len(WAYS)

_CHUNK = 16
"""The steps between two readings of the clock."""


class Walk(NamedTuple):
    """The steps of a tour, and the gates that its links take."""

    gates: int
    steps: Steps


@compiled
def _survey(space: Record) -> None:
    """Find the distances among the active sites (Floyd and Warshall), and rank the sites."""
    sites = space.sites
    for a in range(sites):
        for b in range(sites):
            joined = space.price[a, b] and space.active[a] and space.active[b]
            space.distance[a, b] = 0 if a == b else space.price[a, b] if joined else FAR
    for via in range(sites):
        for a in range(sites):
            for b in range(sites):
                through = space.distance[a, via] + space.distance[via, b]
                space.distance[a, b] = min(space.distance[a, b], through)
    for root in range(sites):
        for site in range(sites):
            rank = 0
            for other in range(sites):
                rank += space.distance[root, other] < space.distance[root, site] + (other < site)
            space.rank[root, site], space.nearest[root, rank] = rank, site


@compiled
def _offer_ways(space: Record, slot: int, rank: int, keeping: bool) -> None:
    """Offer each way to clear the row from one site, into a neighbour that is nearer the root."""
    root, word = space.root[slot], space.word[slot]
    u, ranks = space.nearest[root, rank], support(space, slot, word, root)
    on_u = letter(space, slot, u, word)
    settled = space.score[slot] - space.gathering * gathering_gates(space, ranks, root)
    for nearer in range(rank):
        v = space.nearest[root, nearer]
        if not space.price[u, v]:
            continue
        look_behind(space, slot, u, v)
        rest = space.gathering * gathering_gates(space, ranks ^ 1 << rank | 1 << nearer, root)
        base = settled + rest - edge_price(space, slot, u, v, 0)
        on_v = letter(space, slot, v, word)
        kept = letter(space, slot, v, 3 - word) if keeping else 0
        for way in range(_WAYS):
            if space.clears[way, on_u, on_v] and space.clears[way, 0, kept]:
                offer(space, base + edge_price(space, slot, u, v, way), slot, v * _WAYS + way)


@compiled
def _gather(space: Record, keeping: bool) -> None:
    """Bring each layout's row to its root, if `keeping` without moving its partner from there."""
    for rank in range(space.count - 1, 0, -1):
        for k in range(space.size):
            slot = space.beam[k]
            if letter(space, slot, space.nearest[space.root[slot], rank], space.word[slot]):
                _offer_ways(space, slot, rank, keeping)
            else:
                offer(space, space.score[slot], slot, 0)
        select(space)
        for k in range(space.size):
            slot = space.beam[k]
            u, (v, way) = space.nearest[space.root[slot], rank], divmod(space.offers[k], _WAYS)
            if way:
                link(space, slot, slot, u, v, way)
                space.gates[slot] += space.length[way] * space.price[u, v]
                space.moves += 1
                move = ((space.step * MAX_SITES + u) * MAX_SITES + v) * _WAYS + way
                space.trail[space.moves, 0], space.trail[space.moves, 1] = move, space.last[slot]
                space.last[slot] = space.moves


@compiled
def _offer_row(space: Record, slot: int, price: int, word: int, root: int) -> None:
    gates = gathering_gates(space, support(space, slot, word, root), root)
    offer(space, price + space.gathering * gates, slot, 3 * root + word)


@compiled
def _collect(space: Record, keeping: bool) -> None:
    """Keep the best of the rows on offer, and gather them."""
    select(space)
    for k in range(space.size):
        space.root[space.beam[k]], space.word[space.beam[k]] = divmod(space.offers[k], 3)
    _gather(space, keeping)


@compiled
def _shift(space: Record, slot: int) -> None:
    """Drop the last stop's axis, and take in one more."""
    zs, xs = space.factors[space.step + COMING, 0], space.factors[space.step + COMING, 1]
    for site in range(space.sites):
        for half in range(2):
            rows = space.columns[slot, site, half, 1] & zs ^ space.columns[slot, site, half, 2] & xs
            older = space.columns[slot, site, half, 0] >> 1
            space.columns[slot, site, half, 0] = older | (bit_count(rows) & 1) << COMING


@compiled
def _next_home(space: Record) -> int:
    """A site whose qubit is near. It is the furthest from another, so the rest stay connected."""
    best, least = 0, FAR * GATE
    for other in range(space.sites):
        furthest = space.distance[other, space.nearest[other, space.count - 1]]
        for site in range(space.sites if space.active[other] else 0):
            if space.distance[other, site] == furthest:
                space.bit, price = site, space.rim * space.depth[site]
                for word in (1, 2):
                    ranks = support(space, space.beam[0], word, site)
                    price += GATE * gathering_gates(space, ranks, site)
                if price < least:
                    best, least = site, price
    return best


@compiled
def _send_home(space: Record) -> None:
    site = space.bit = _next_home(space)
    for second in range(2):
        for k in range(space.size):
            slot = space.beam[k]
            price = layout_price(space, slot)
            for word in (1, 2):
                if not second or word != space.word[slot]:
                    # The two rows may cost the same, but they lead to different layouts.
                    _offer_row(space, slot, price + word, word, site)
        _collect(space, second == 1)
    space.active[site] = False
    space.count -= 1
    _survey(space)


@compiled
def _visit(space: Record) -> None:
    for k in range(space.size):
        price = layout_price(space, space.beam[k])
        for site in range(space.sites):
            if space.price[site, site]:
                _offer_row(space, space.beam[k], price, 0, site)
    _collect(space, False)


def _run(space: Record) -> None:
    if space.step == -COMING:
        _survey(space)
    while space.step < space.until:
        if space.step >= space.stops:
            _send_home(space)
        else:
            for k in range(space.size):
                _shift(space, space.beam[k])
            if space.step >= 0:
                _visit(space)
        space.step += 1


def _set_up(space: Record, tour: Tour, order: Sequence[int]) -> None:
    for number, way in enumerate(WAYS):
        space["length"][number] = len(way)
        space["links"][number, : len(way)] = np.reshape(way, (-1, 2))
        for letters in product(range(4), repeat=2):
            space["clears"][number][letters] = not carried(way, *letters)[0]
    sites = space["sites"] = space["count"] = len(tour.prices)
    space["price"][:sites, :sites], space["active"][:sites] = tour.prices, True
    zs, xs = (Columns(rows, sites) for rows in zip(*tour.homes, strict=True))
    for word, rows in ((1, zs), (2, xs)):
        space["columns"].view("u8")[0, :sites, :, word] = list(zip(rows.xs, rows.zs, strict=True))
    axes = [tour.axes[stop] for stop in order]
    space["factors"].view("u8")[: len(axes)] = [(xs.clashing(a), zs.clashing(a)) for a in axes]
    space["stops"], space["step"], space["size"] = len(axes), -COMING, 1


def _walk(space: Record, slot: int, order: Sequence[int]) -> Walk:
    moves, place = [], space["last"][slot]
    while place:
        move, place = space["trail"][place].tolist()
        moves.append(move)
    steps: Steps = []
    visited = 0
    for move in reversed(moves):
        rest, way = divmod(move, _WAYS)
        rest, v = divmod(rest, MAX_SITES)
        step, u = divmod(rest, MAX_SITES)
        steps += order[visited:step]
        steps += [Link(u, on_u, v, on_v) for on_u, on_v in WAYS[way]]
        visited = step
    return Walk(int(space["gates"][slot]), [*steps, *order[visited:]])


def find_walk(
    tour: Tour, order: Sequence[int], weights: Weights, width: int, seed: str, deadline: float
) -> Walk:
    """The best walk that a beam finds. Past the deadline, the beam is one layout wide."""
    spaces, rng = np.zeros(1, WORKSPACE), np.random.default_rng(seeded(seed))
    space, sites = spaces[0], len(tour.prices)
    _set_up(space, tour, order)
    set_prices(space, tour, weights, rng)
    width = min(width, MAX_WIDTH, TRAIL // (sites * (len(order) + 2 * sites)))
    run, end = bind(_run, spaces), len(order) + (sites - 1) * tour.homeward
    for homing, stop in ((weights.during, len(order)), (weights.after, end)):
        set_homing(space, homing, rng)
        while space["step"] < stop:
            space["width"] = width if time.time() < deadline else 1
            space["until"] = min(stop, space["step"] + _CHUNK)
            run()
    beam = space["beam"][: space["size"]]
    return _walk(space, beam[space["gates"][beam].argmin() if tour.homeward else 0], order)

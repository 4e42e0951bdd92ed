"""The time to draw large circuits, beside the time to compile them.

Usage: python tests/benchmarks/pictures.py CORPUS
"""

import sys
import time
from functools import partial
from pathlib import Path

import zxmgt
from zxmgt.draw import render

CIRCUITS = ("adder_8", "hwb8", "gf2^32_mult", "hwb11", "gf2^128_mult")


def timed(job):
    start = time.process_time()
    return job(), time.process_time() - start


def main(corpus):
    render(zxmgt.build("t"), "svg")
    print("| Circuit | Gadgets | Compile (s) | SVG (s) | SVG over compile | SVG size (kB) |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in CIRCUITS:
        path = next(corpus.rglob(f"{name}.qasm"))
        protocol, compiling = timed(partial(zxmgt.compile_circuit, path))
        count = protocol.diagram.outcomes
        svg, drawing = timed(
            partial(render, protocol, "svg", gadgets=range(count // 2, count // 2 + 12))
        )
        times = f"{compiling:.2f} | {drawing:.2f} | {drawing / compiling:.2f}"
        print(f"| {name} | {count:,} | {times} | {len(svg) / 1000:.0f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

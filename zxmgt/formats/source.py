"""Reading a circuit, from text or from a file, in whichever format it is."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable
from pathlib import Path

from zxmgt.collector import collector_paused
from zxmgt.diagram import Diagram
from zxmgt.errors import ZxmgtWarning
from zxmgt.formats.decoding import plain_lines, read_text
from zxmgt.formats.qasm_reader import read_qasm
from zxmgt.formats.qc import read_qc
from zxmgt.formats.scanner import Source

__all__ = ["is_circuit_text", "read_circuit", "read_text"]

_QC_START = re.compile(r"(?:\s++|#[^\n]*+)*+\.[vV]\s")


def is_circuit_text(text_or_path: str | os.PathLike[str]) -> bool:
    """Whether `read_circuit` takes this for a circuit's own text, and not for a file's name."""
    if not isinstance(text_or_path, str):
        return False
    if "\n" in text_or_path or "\r" in text_or_path or not text_or_path:
        return True
    return ";" in text_or_path and not os.path.isfile(text_or_path)


def read_circuit(
    text_or_path: str | os.PathLike[str], *, progress: Callable[[float], None] | None = None
) -> Diagram:
    """Read QASM 2, QASM 3 or `.qc`, with gates expanded to Cliffords and one-qubit rotations.

    >>> circuit = read_circuit("qreg q[2]; rz(pi/2) q[0]; rx(0.37) q[1];")
    >>> circuit.elements[0], circuit.elements[1].angle
    (Gate(name='s', qubits=(0,)), <Angle 0.37>)

    Args:
        text_or_path: The circuit's text, a file's path, or `-` for standard input.
        progress: Called now and then with the fraction of a QASM text that has been read.
    """
    name = os.fspath(text_or_path)
    if is_circuit_text(text_or_path):
        source, path = Source(plain_lines(name)), None
    elif name == "-":
        source, path = Source(read_text(name), "standard input"), None
    else:
        source, path = Source(read_text(name), name), Path(name)
    with collector_paused():
        if _QC_START.match(source.text) or (path and path.suffix.lower() == ".qc"):
            return read_qc(source)
        if not source.text or source.text.isspace():
            message = f"{source.name or 'the text'} is empty, so the circuit has no qubits"
            warnings.warn(message, ZxmgtWarning, stacklevel=2)
        return read_qasm(source, path, progress)

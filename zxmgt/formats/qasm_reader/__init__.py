"""The reader of OpenQASM 2 and 3.

A gate call becomes `steps`, which keep their phase and so can be controlled, inverted and raised
to powers. `lowering` turns steps into Cliffords and rotations, and a `Template` places those.
"""

from zxmgt.formats.qasm_reader.program import read_qasm

__all__ = ["read_qasm"]

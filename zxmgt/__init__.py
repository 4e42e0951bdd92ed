"""A ZX-calculus rewriting engine for magic gate teleportation (MGT).

The names listed here are the public interface. Everything else may change between releases.

>>> import zxmgt
>>> zxmgt.build("t").report()["measurements"]
['+ZZ']
"""

from zxmgt.api.build import build
from zxmgt.api.compile import compile_circuit, compile_many
from zxmgt.api.save import load, save
from zxmgt.errors import ZxmgtError
from zxmgt.protocol.protocol import Protocol

__all__ = ["Protocol", "ZxmgtError", "build", "compile_circuit", "compile_many", "load", "save"]

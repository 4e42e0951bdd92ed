"""Fewer two-qubit gates in whole circuits, by annealing them as Pauli networks."""

from zxmgt.synthesis.circuit_search.rule import resynthesise
from zxmgt.synthesis.circuit_search.strategy import optimise

RULES = (resynthesise,)

__all__ = ["RULES", "optimise", "resynthesise"]

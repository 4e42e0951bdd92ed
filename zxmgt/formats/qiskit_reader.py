"""A Qiskit circuit as a diagram. Gates that are not known here expand by Qiskit's definitions."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import MutableMapping, Sequence
from itertools import zip_longest
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Clbit, ControlFlowOp, Parameter, ParameterExpression
from qiskit.circuit.classical import expr, types
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford

from zxmgt.algebra import EVEN, QUARTER_PI, Angle, Parity, Pauli
from zxmgt.diagram import Barrier, Branch, Diagram, Element, Measure, Register, Reset, Rotation
from zxmgt.diagram.decompose import gate, rotation_gates
from zxmgt.diagram.gates import GATE_QUBITS
from zxmgt.errors import ZxmgtError
from zxmgt.formats.decimals import recognised
from zxmgt.formats.limits import MAX_GATES
from zxmgt.formats.notation import parse_angle

_AXES = {"rx": "X", "ry": "Y", "rz": "Z", "p": "Z", "u1": "Z"}
_T_ANGLES = {"t": QUARTER_PI, "tdg": -QUARTER_PI}
_NOT_PARITIES = "its condition is not a conjunction of parities, or the negation of one"
_Op = expr.Binary.Op
_Places = MutableMapping[Any, int]
"""The wire of each of a circuit's qubits, and the index of each of its bits."""

_Condition = tuple[tuple[Parity, ...], bool]
"""Parities that must all be 1, and whether that statement is negated."""


def _angle(value: Any) -> Angle:
    if not isinstance(value, ParameterExpression) or not value.parameters:
        return recognised(Angle.radians(float(value)))
    # A parameter's name may be any text, so the expression is read under plain names.
    stem = "v" * (1 + max(len(parameter.name) for parameter in value.parameters))
    plain = {parameter: Parameter(f"{stem}{k}") for k, parameter in enumerate(value.parameters)}
    names = {new.name: old.name for old, new in plain.items()}
    if "pi" in names.values():
        raise ZxmgtError("a parameter may not be named pi; rename it")
    try:
        terms = parse_angle(str(value.subs(plain)), exact=True).terms
    except ZxmgtError:
        raise ZxmgtError(f"the angle {value} is not a polynomial in its parameters") from None
    return recognised(Angle((tuple(sorted(names.get(v, v) for v in m)), c) for m, c in terms))


def _rotation(letter: str, wire: int, angle: Angle) -> list[Element]:
    axis = Pauli.on(wire, letter)
    return [Rotation(axis, angle)] if angle.quarter_turns is None else rotation_gates(axis, angle)


def _bits(node: Any, places: _Places) -> list[Parity]:
    """A value as a parity for each of its bits, lowest first."""
    match node:
        case expr.Value(value=value):
            return [Parity(constant=value >> k & 1) for k in range(int(value).bit_length() or 1)]
        case expr.Var(standalone=False, var=target):
            return [
                Parity.of(places[b]) for b in ([target] if isinstance(target, Clbit) else target)
            ]
        case expr.Index(target=target, index=expr.Value(value=index)):
            return [(_bits(target, places)[index:] or [EVEN])[0]]
        case expr.Binary(op=_Op.BIT_XOR, left=left, right=right):
            return _differences(left, right, places)
    tests = _conjuncts(_condition(node, places), negate=False)
    if len(tests) != 1:
        raise ZxmgtError(_NOT_PARITIES)
    return list(tests)


def _differences(left: Any, right: Any, places: _Places) -> list[Parity]:
    pairs = zip_longest(_bits(left, places), _bits(right, places), fillvalue=EVEN)
    return [first ^ second for first, second in pairs]


def _conjuncts(condition: _Condition, *, negate: bool) -> tuple[Parity, ...]:
    tests, negated = condition
    if negated == negate:
        return tests
    if len(tests) != 1:
        raise ZxmgtError(_NOT_PARITIES)
    return (~tests[0],)


def _condition(node: Any, places: _Places) -> _Condition:
    is_bit = isinstance(node.type, types.Bool)
    match node:
        case expr.Unary(operand=operand) if is_bit:
            tests, negated = _condition(operand, places)
            return tests, not negated
        case expr.Cast(operand=operand) if is_bit:
            return tuple(~bit for bit in _bits(operand, places)), True
        case expr.Binary(op=_Op.EQUAL | _Op.NOT_EQUAL as op, left=left, right=right):
            return tuple(~bit for bit in _differences(left, right, places)), op == _Op.NOT_EQUAL
        case expr.Binary(op=_Op.LOGIC_AND | _Op.BIT_AND | _Op.LOGIC_OR | _Op.BIT_OR) if is_bit:
            either = node.op in (_Op.LOGIC_OR, _Op.BIT_OR)
            sides = (_condition(side, places) for side in (node.left, node.right))
            return tuple(t for side in sides for t in _conjuncts(side, negate=either)), either
        case (
            expr.Value()
            | expr.Var(standalone=False)
            | expr.Index(index=expr.Value())
            | expr.Binary(op=_Op.BIT_XOR)
        ) if is_bit:
            return tuple(_bits(node, places)), False
    raise ZxmgtError(_NOT_PARITIES)


def _inside(block: Any, instruction: Any, places: _Places) -> list[Element]:
    """The elements of a block or a definition, on the instruction's qubits and bits."""
    operands = (*instruction.qubits, *instruction.clbits)
    inner = zip((*block.qubits, *block.clbits), operands, strict=True)
    local = ChainMap({own: places[outer] for own, outer in inner}, places)
    return [element for each in block.data for element in _elements(each, local)]


def _control_flow(instruction: Any, places: _Places) -> list[Element]:
    operation = instruction.operation
    if operation.name == "box":
        return _inside(operation.blocks[0], instruction, places)
    if operation.name == "if_else":
        test = operation.condition
        if isinstance(test, tuple):
            test = expr.equal(test[0], bool(test[1]) if isinstance(test[0], Clbit) else test[1])
        tests, negated = _condition(test, places)
        arms = [*(tuple(_inside(block, instruction, places)) for block in operation.blocks), ()]
        return [Branch(tests, arms[negated], arms[not negated])]
    if operation.name != "for_loop":
        raise ZxmgtError("only if, for and box blocks can be read")
    indices, counter, body = operation.params
    if len(indices) * max(len(body), 1) > MAX_GATES:
        raise ZxmgtError(f"it unrolls to more than {MAX_GATES:,} gates")
    if counter is None or counter not in body.parameters:
        return _inside(body, instruction, places) * len(indices)
    rounds = (body.assign_parameters({counter: index}) for index in indices)
    return [element for block in rounds for element in _inside(block, instruction, places)]


def _elements(instruction: Any, places: _Places) -> list[Element]:
    name, wires = instruction.name, [places[qubit] for qubit in instruction.qubits]
    if instruction.is_standard_gate():
        if name in GATE_QUBITS:
            return [gate(name, *wires)]
        if name in _AXES or name in _T_ANGLES:
            angle = _T_ANGLES.get(name) or _angle(instruction.params[0])
            return _rotation(_AXES.get(name, "Z"), wires[0], angle)
        if name in ("u", "u3"):
            theta, phi, lam = map(_angle, instruction.params)
            turns = (("Z", lam), ("Y", theta), ("Z", phi)) if theta else (("Z", lam + phi),)
            return [each for letter, angle in turns for each in _rotation(letter, wires[0], angle)]
    operation = instruction.operation
    if isinstance(operation, ControlFlowOp):
        return _control_flow(instruction, places)
    if isinstance(operation, Clifford):
        return _inside(operation.to_circuit(), instruction, places)
    if (definition := getattr(operation, "definition", None)) is not None:
        return _inside(definition, instruction, places)
    match name:
        case "measure":
            return [Measure(Pauli.on(wires[0], "Z"), places[instruction.clbits[0]])]
        case "reset":
            return [Reset(wires[0])]
        case "barrier":
            return [Barrier(tuple(wires))]
        case "id" | "delay" | "global_phase":
            return []
    raise ZxmgtError(f"{name} has no definition in gates; transpile the circuit first")


def _registers(registers: Sequence[Any], bits: Sequence[Any]) -> tuple[Register, ...]:
    """The registers, if they list the bits once each and in order; else none."""
    if [bit for register in registers for bit in register] != list(bits):
        return ()
    return tuple(Register(register.name, register.size) for register in registers if register.size)


def read_qiskit(circuit: QuantumCircuit) -> Diagram:
    if not isinstance(circuit, QuantumCircuit):
        raise ZxmgtError(f"a {type(circuit).__name__} is not a Qiskit QuantumCircuit")
    places = {bit: k for bits in (circuit.qubits, circuit.clbits) for k, bit in enumerate(bits)}
    elements: list[Element] = []
    for index, instruction in enumerate(circuit.data):
        try:
            elements += _elements(instruction, places)
        except (ZxmgtError, QiskitError) as error:
            raise ZxmgtError(f"instruction {index} ({instruction.name}): {error}") from None
    qubit_registers = _registers(circuit.qregs, circuit.qubits)
    bit_registers = _registers(circuit.cregs, circuit.clbits)
    if circuit.clbits and not bit_registers:
        longest = max((len(name) for name, _ in qubit_registers if set(name) == {"c"}), default=0)
        bit_registers = (Register("c" * (longest + 1), circuit.num_clbits),)
    return Diagram(
        circuit.num_qubits,
        tuple(elements),
        qubit_registers=qubit_registers,
        bit_registers=bit_registers,
    )

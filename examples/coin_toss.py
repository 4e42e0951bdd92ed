"""Algorithmic fault tolerance: a coin toss may stand in for an outcome with a Pauli correction.

Two rotations act on a Bell pair, which has stabilizers enough for one Pauli correction. For each
outcome in turn, this applies the corrections as if a toss had given its wrong value, and looks for
a Pauli that repairs the output.
"""

from dataclasses import replace
from itertools import product

import numpy as np

import zxmgt
from zxmgt.zx import Angle, Correction, Pauli, Rotation, kraus_operators


def misread(diagram, outcome):
    """The protocol whose corrections always take the wrong value of one outcome."""
    return diagram.with_elements(
        replace(element, parity=~element.parity)
        if isinstance(element, Correction) and outcome in element.parity.bits
        else element
        for element in diagram.elements
    )


def mending_paulis(protocol, outcome):
    """For each branch, every Pauli that turns the misread output into the right one."""
    ((_, wanted),) = kraus_operators(protocol.source)
    names = ["".join(letters) for letters in product("IXYZ", repeat=protocol.source.qubits)]
    wrong, found = misread(protocol.diagram, outcome), {}
    for pauli in map(Pauli.parse, names):
        mended = wrong.with_elements([*wrong.elements, Rotation(pauli, Angle.pi())])
        for bits, got in kraus_operators(mended):
            same = np.isclose(abs(np.vdot(wanted, got)), np.linalg.norm(got))
            found.setdefault(bits, []).extend([pauli] * bool(same))
    return found


def main():
    protocol = zxmgt.build("ZI(0.3) IZ(pi/4)", input="XX,ZZ")
    for outcome in range(2):
        for bits, paulis in sorted(mending_paulis(protocol, outcome).items()):
            try:
                update = protocol.frame_update(outcome, bits)
                answer = f"the frame update {update} mends it: {update in paulis}"
            except zxmgt.ZxmgtError:
                answer = f"there is no frame update, and {len(paulis)} Paulis mend it"
            print(f"m{outcome} misread, on the outcomes {bits}: {answer}")


if __name__ == "__main__":
    main()

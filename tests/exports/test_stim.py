import numpy as np
import pytest
import stim

import zxmgt
from tests.references import random_input, rotations_matrix


def test_feedforward_that_is_not_pauli_is_refused_with_the_outcomes():
    with pytest.raises(zxmgt.ZxmgtError, match="corrections on m1, m2 are not Pauli"):
        zxmgt.build("ZII(1) IZI(1) IIZ(pi/4)", input="+**").to_stim()
    with pytest.raises(zxmgt.ZxmgtError, match="no symbolic angles"):
        zxmgt.build("Z(a)", input="+").to_stim()


def test_with_its_magic_made_clifford_the_text_runs_in_stim():
    text = zxmgt.build("ZZ(pi/4) IZ(-pi/4)", input="r+").to_stim()
    assert "# Right only for this input, which is not prepared here: r+" in text
    doubled = text.replace("T_DAG", "S_DAG").replace("\nT ", "\nS ")
    for seed in range(8):
        simulator = stim.TableauSimulator(seed=seed)
        simulator.do(stim.Circuit(f"RY 0\nRX 1\n{doubled}\nSQRT_ZZ_DAG 0 1\nS 1"))
        assert (simulator.peek_y(0), simulator.peek_x(1)) == (1, 1)


@pytest.mark.parametrize(
    ("gate", "state", "start"), [("cs", "++", "RX 0 1"), ("XY(0.9) XI(1.3)", "r0", "RY 0")]
)
def test_the_text_runs_in_tsim(gate, state, start):
    tsim = pytest.importorskip("tsim", reason="bloqade-tsim is optional: install the tsim extra")
    protocol = zxmgt.build(gate, input=state)
    hadamard = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
    final = rotations_matrix(protocol.source.elements, 2) @ random_input(state)
    wanted = abs(np.kron(hadamard, hadamard) @ final) ** 2

    def distance(text):
        samples = tsim.Circuit(f"{start}\n{text}\nMX 0 1").compile_sampler(seed=1).sample(4000)
        seen = np.bincount(2 * samples[:, -2] + samples[:, -1], minlength=4) / len(samples)
        return np.abs(seen - wanted).max()

    text = protocol.to_stim()
    assert distance(text) < 0.03
    if gate != "cs":
        assert distance("\n".join(line for line in text.splitlines() if "rec" not in line)) > 0.06

"""Turn two F states, which no protocol can consume, into one state that teleports a gate."""

import numpy as np

import zxmgt

tilt = np.arccos(1 / np.sqrt(3))
f = np.array([np.cos(tilt / 2), np.sin(tilt / 2) * np.exp(1j * np.pi / 4)])
pair = np.kron(f, f)
print(f"One F state: {zxmgt.useful(f).verdict}. Two: {zxmgt.useful(pair).verdict}.")

# Measure ZZ and keep the even outcome, 00 and 11. A CNOT then leaves the second qubit in 0.
even = pair[[0b00, 0b11]]
probability = np.linalg.norm(even) ** 2
print(f"ZZ is even with probability {probability:.4f}.\n")

verdict = zxmgt.useful(even)
verdict.check()
print("The first qubit now has the Bloch vector", np.round(verdict.report()["bloch"], 4) + 0)
print(verdict)

# The gate Z(-pi/6) is Z(pi/3) up to an S gate.
print("\nThe protocol that consumes it:")
print(verdict.protocol.to_qasm())

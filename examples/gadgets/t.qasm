// The T gate from a T state. The outcome says whether T or its inverse was applied.
// zxmgt explain examples/gadgets/t.qasm --resource-qubits magic
OPENQASM 2.0;
include "qelib1.inc";
qreg data[1];
qreg magic[1];
creg outcome[1];

h magic[0];
t magic[0];

cx data[0], magic[0];
measure magic[0] -> outcome[0];

if (outcome == 1) s data[0];

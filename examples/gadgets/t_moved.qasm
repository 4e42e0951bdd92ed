// The T gate by one-bit teleportation: the data is measured, and the result is on the resource qubit.
// zxmgt explain examples/gadgets/t_moved.qasm --resource-qubits magic
OPENQASM 2.0;
include "qelib1.inc";
qreg data[1];
qreg magic[1];
creg outcome[1];

h magic[0];
t magic[0];

cx magic[0], data[0];
measure data[0] -> outcome[0];

if (outcome == 1) x magic[0];
if (outcome == 1) s magic[0];

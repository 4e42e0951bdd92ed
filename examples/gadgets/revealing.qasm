// Not MGT. On the resource |T>|F>, each of the two measurements is a fair coin, but their product
// reveals Z of the second data qubit.
// zxmgt explain examples/gadgets/revealing.qasm --resource-qubits magic
OPENQASM 2.0;
include "qelib1.inc";
qreg data[2];
qreg magic[2];
creg outcome[2];

h magic[0];
t magic[0];
ry(0.9553166181245093) magic[1];
t magic[1];
barrier magic;

cx data, magic;
cx magic[0], magic[1];
measure magic -> outcome;

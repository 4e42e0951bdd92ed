// Ordinary teleportation through a unitary U, from the resource (I x U)|Bell>. It is MGT, although
// the resource is not diagonal. Its corrections are U X U' and U Z U', and are left out here.
// zxmgt explain examples/gadgets/through_unitary.qasm --resource-qubits pair
OPENQASM 2.0;
include "qelib1.inc";
qreg data[1];
qreg pair[2];
creg outcome[2];

h pair[0];
cx pair[0], pair[1];
rx(1.1) pair[1];
rz(0.7) pair[1];
rx(0.4) pair[1];

cx data[0], pair[0];
h data[0];
measure data[0] -> outcome[0];
measure pair[0] -> outcome[1];

// A Toffoli gate from a Toffoli state. The data is measured, and the result is on the resource qubits.
// zxmgt explain examples/gadgets/toffoli_moved.qasm --resource-qubits magic
OPENQASM 3.0;
include "stdgates.inc";
qubit[3] data;
qubit[3] magic;
bit[3] outcome;

h magic[0];
h magic[1];
ccx magic[0], magic[1], magic[2];

cx magic[0], data[0];
cx magic[1], data[1];
cx data[2], magic[2];
h data[2];
outcome = measure data;

if (outcome[2]) { z magic[2]; cz magic[0], magic[1]; }
if (outcome[1]) { x magic[1]; cx magic[0], magic[2]; }
if (outcome[0]) { x magic[0]; cx magic[1], magic[2]; }

// CCZ from the state CCZ|+++>. Each outcome switches on a CZ, and each pair of outcomes a Z.
// zxmgt explain examples/gadgets/ccz.qasm --resource-qubits magic
OPENQASM 3.0;
include "stdgates.inc";
qubit[3] data;
qubit[3] magic;
bit[3] outcome;

h magic[0];
h magic[1];
ccx magic[0], magic[1], magic[2];
h magic[2];

cx data, magic;
outcome = measure magic;

if (outcome[0]) cz data[1], data[2];
if (outcome[1]) cz data[0], data[2];
if (outcome[2]) cz data[0], data[1];
if (outcome[0]) { if (outcome[1]) z data[2]; }
if (outcome[0]) { if (outcome[2]) z data[1]; }
if (outcome[1]) { if (outcome[2]) z data[0]; }

// Controlled S from the state CS|++>, with a Clifford correction for each value of the outcomes.
// zxmgt explain examples/gadgets/cs.qasm --resource-qubits magic
OPENQASM 3.0;
include "stdgates.inc";
qubit[2] data;
qubit[2] magic;
bit[2] outcome;

h magic;
cp(pi/2) magic[0], magic[1];

cx data, magic;
outcome = measure magic;

if (outcome == 1) {
  cz data[0], data[1];
  sdg data[1];
}
if (outcome == 2) {
  cz data[0], data[1];
  sdg data[0];
}
if (outcome == 3) {
  s data;
}

// One round of QAOA on a ring of four qubits. Compile it with --input +.
OPENQASM 3.0;
include "stdgates.inc";
input float[64] gamma;
input float[64] beta;
qubit[4] q;

gate edge(phi) a, b { cx a, b; rz(phi) b; cx a, b; }

edge(gamma) q[0], q[1];
edge(gamma) q[1], q[2];
edge(gamma) q[2], q[3];
edge(gamma) q[3], q[0];
rx(beta) q;

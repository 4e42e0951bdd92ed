// 15-to-1 distillation. Compile it with --input 0.
//
// Qubit k is the point k of the Reed-Muller code RM(1,4), and qubit 0 is the output. The first part
// prepares the state whose X stabilizers are the all-ones word and the four bit masks. A T-dagger on
// each of the other fifteen qubits then acts as T on the output. Their X measurements finish the job:
// accept where the parity over each of the four bit masks is even, and the output is T|+>, after a Z
// where the parity of all fifteen is odd.
OPENQASM 3.0;
include "stdgates.inc";
qubit[16] q;
bit[15] syndrome;

h q[0]; h q[1]; h q[2]; h q[4]; h q[8];
cx q[0], q[1]; cx q[2], q[3]; cx q[4], q[5]; cx q[8], q[9];
cx q[0], q[2]; cx q[1], q[3]; cx q[4], q[6]; cx q[5], q[7];
cx q[8], q[10]; cx q[9], q[11];
cx q[0], q[4]; cx q[1], q[5]; cx q[2], q[6]; cx q[3], q[7];
cx q[8], q[12]; cx q[9], q[13]; cx q[10], q[14]; cx q[11], q[15];
cx q[0], q[8]; cx q[1], q[9]; cx q[2], q[10]; cx q[3], q[11];
cx q[4], q[12]; cx q[5], q[13]; cx q[6], q[14]; cx q[7], q[15];

tdg q[1:15];

h q[1:15];
syndrome = measure q[1:15];

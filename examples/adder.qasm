// A two-bit ripple-carry adder: b becomes a + b, and carry[1] takes the overflow.
OPENQASM 2.0;
include "qelib1.inc";

gate majority c, y, x { cx x, y; cx x, c; ccx c, y, x; }
gate unmajority c, y, x { ccx c, y, x; cx x, c; cx c, y; }

qreg a[2];
qreg b[2];
qreg carry[2];
creg total[2];

majority carry[0], b[0], a[0];
majority a[0], b[1], a[1];
cx a[1], carry[1];
unmajority a[0], b[1], a[1];
unmajority carry[0], b[0], a[0];
measure b -> total;

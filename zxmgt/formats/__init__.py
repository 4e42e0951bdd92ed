"""Reading and writing text: notation, QASM, Stim and JSON."""

"""Building, compiling, explaining and verifying teleportation protocols."""

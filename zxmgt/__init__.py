"""A ZX-calculus rewriting engine for magic gate teleportation (MGT)."""

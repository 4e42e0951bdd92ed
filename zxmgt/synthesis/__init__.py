"""Clifford circuits from diagrams: extraction, search and routing."""

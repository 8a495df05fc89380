"""Matrices that other programs write, and the names of their rows."""

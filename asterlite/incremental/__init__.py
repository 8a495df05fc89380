"""Statics and dynamics of a structure whose cells carry nonlinear laws, step by step, by Newton's method."""

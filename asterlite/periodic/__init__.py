"""Nonlinear modes: the families of periodic orbits of a linear structure between elastic stops.

`modes.branch.nonlinear_mode` computes one, and `stability.verdict.verdict` judges an orbit's stability.
docs/nonlinear-modes-theory.md gives the equations. `balance.forced` holds those of a forced response, which
`asterlite.forced` follows.
"""

"""Stationary random vibration. Every spectrum is two-sided and per hertz, and is kept for f ≥ 0 alone."""

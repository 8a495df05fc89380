"""The response of a structure between stops to a harmonic force.

`curve.response_curve` follows its periodic orbits by harmonic balance, and `stepped_sine.stepped_sine`
integrates it in time. docs/forced-response.md gives the methods.
"""

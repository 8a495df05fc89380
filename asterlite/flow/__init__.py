"""A tube in cross-flow: added mass, fluid-elastic forces, and the forces of turbulence."""

"""Three-dimensional limit analysis of Mohr-Coulomb soil, and rigid pads on it."""

"""What the designer does: loads, characteristic values, equations and codes. Angles are in radians."""

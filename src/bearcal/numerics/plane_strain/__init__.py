"""Plane-strain finite elements."""

"""Limit states. Each is one file that gives a resistance, and its gradient, on a ladder of meshes."""

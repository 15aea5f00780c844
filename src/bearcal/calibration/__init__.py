"""From a design problem to a failure probability or a resistance factor, by random finite elements."""

"""The finite-element solves of this process, counted for the manifest."""

_solves = 0


def count_solves(number: int = 1) -> None:
    global _solves
    _solves += number


def solves_so_far() -> int:
    return _solves

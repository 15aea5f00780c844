"""What earlier releases stored, in today's terms."""

from typing import Any


def settings(old: dict[str, Any], manifest_format: int) -> dict[str, Any]:
    """A manifest reruns as it was computed, and format 1 always took the total load as lognormal."""
    if manifest_format > 1:
        return old
    return old | {"loads": {"total": "lognormal"} | old.get("loads", {})}

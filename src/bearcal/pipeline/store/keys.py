"""The key of a job: a hash of all that its result depends on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from bearcal.pipeline.canonical import Seen, fingerprint

# Keys of format 1 have 32 digits, so a file's name tells whether it needs migrating.
DIGITS = 24


@dataclass(frozen=True)
class Numerics:
    """What a stage computes. `edit` is the digest of its code, where that is not the release's."""

    version: int = 1
    edit: str | None = None

    def __str__(self) -> str:
        return f"version {self.version}" + (f", edited ({self.edit[:8]})" if self.edit else "")


def job_address(
    identity: str, numerics: Numerics, params: Any, needs: Sequence[str], seen: Seen | None = None
) -> str:
    key = fingerprint([identity, numerics.version, numerics.edit, params, list(needs)], seen)
    return f"{rule_of(identity)}/{key[:DIGITS]}"


def rule_of(identity: str) -> str:
    return identity.partition(".")[0]

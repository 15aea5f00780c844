"""The versions that a result was computed with."""

import functools
import json
import platform
import subprocess
from importlib import metadata

from bearcal.pipeline.store.source import PACKAGE

_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "pandas", "pyarrow")


def _installed(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "unknown"


def own_version() -> str:
    return _installed("bearcal")


@functools.cache
def versions(*others: str) -> dict[str, str]:
    return {
        "bearcal": own_version(),
        "python": platform.python_version(),
        **{name: _installed(name) for name in (*_LIBRARIES, *others)},
        "platform": f"{platform.system()} {platform.machine()}",
    }


def commit() -> str | None:
    """The git commit that bearcal was installed or is run from, marked if the source differs from it."""
    checkout = PACKAGE.parents[1]
    try:
        if (checkout / ".git").exists() and PACKAGE.parent.name == "src":
            git = ["git", "--no-optional-locks", "-C", str(checkout)]
            head, changes = (
                subprocess.run([*git, *words], capture_output=True, text=True, check=True).stdout.strip()
                for words in (["rev-parse", "HEAD"], ["status", "--porcelain", "src"])
            )
            return head + "-modified" * bool(changes)
        origin = json.loads(metadata.distribution("bearcal").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id")
    except (OSError, subprocess.CalledProcessError, metadata.PackageNotFoundError):
        return None

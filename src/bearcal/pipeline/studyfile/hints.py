"""What an unknown key or word was probably meant to be: by its meaning first, and then by its spelling."""

import difflib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from bearcal.pipeline.studyfile.shapes import Shape


def _bare(word: str) -> str:
    return re.sub(r"[ _-]", "", word.casefold())


def suggestion(word: str, known: Iterable[str]) -> str:
    spelled = {_bare(name): name for name in known}
    close = difflib.get_close_matches(_bare(word), spelled, n=1)
    return f"did you mean {spelled[close[0]]}?" if close else "choose from " + ", ".join(spelled.values())


@cache
def meanings() -> list[dict[str, Any]]:
    return list(yaml.safe_load(Path(__file__).with_name("synonyms.yaml").read_bytes()))


def key_paths(shape: Shape, above: str = "") -> Iterator[str]:
    for name, child in shape.fields().items():
        yield above + name
        yield from key_paths(child, f"{above}{name}.")


def key_hint(key: str, block: str, siblings: Iterable[str], study: Shape) -> str:
    """For the unknown `key` in the dotted `block`, which takes `siblings`."""
    paths = list(key_paths(study))
    if ":" in key:
        return "put a space after the colon"
    if key in paths and "." in key:
        return f"write {key.rpartition('.')[2]} under {key.rpartition('.')[0]}"
    homes = [path for path in paths if _bare(path.rpartition(".")[2]) == _bare(key)]
    if any(home.rpartition(".")[0] == block for home in homes):
        return suggestion(key, siblings)
    for word in f"{block.rpartition('.')[2]}.{key}", key:
        for meaning in meanings():
            keys = [path for path in meaning["keys"].split() if path in paths]
            if keys and _bare(word) in map(_bare, meaning["words"].split()):
                if keys[0] in homes and word == key:
                    return f"it belongs {_home(keys[0], study)}"
                return f"did you mean {keys[0]}? {meaning.get('note', '')}".strip()
    if not homes:
        return suggestion(key, siblings)
    fewest = min(home.count(".") for home in homes)
    return "it belongs " + " or ".join(_home(home, study) for home in homes if home.count(".") == fewest)


def _home(path: str, shape: Shape) -> str:
    """With what the key means there, because the same word may have been meant otherwise."""
    *blocks, key = path.split(".")
    for block in blocks:
        shape = shape.fields()[block]
    meaning = shape.fields()[key].description
    return (f"under {'.'.join(blocks)}" if blocks else "at the top") + (f" ({meaning})" if meaning else "")

"""From text to YAML nodes, which keep their lines and their spelling.

Loaders that build values lose both: to them `[4,5]` is two numbers, `2.000` is 2 and the name `1.10` is 1.1.
"""

import itertools
import re

import yaml

MAX_DEPTH = 20
MAX_NODES = 100_000


class Problem(Exception):
    """Something wrong on one line, counted from 1."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line, self.cause = line, cause


def line_of(part: yaml.Node | yaml.Event) -> int:
    return int(part.start_mark.line) + 1 if part.start_mark else 1


class _BoundedLoader(yaml.SafeLoader):
    """Measures the document as its aliases would expand it, without expanding them."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._sizes: dict[yaml.Node | None, tuple[int, int]] = {}  # values and levels of each finished node
        self._values, self._deepest = 0, [0]

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        event, before = self.peek_event(), self._values
        self._deepest.append(0)
        self._check(event)
        node, below = super().compose_node(parent, index), self._deepest.pop()
        if not isinstance(event, yaml.AliasEvent):
            self._sizes[node] = self._values - before + 1, below + 1
        elif node not in self._sizes:
            raise Problem(line_of(event), f"*{event.anchor} refers to nothing that is complete above it")
        values, levels = self._sizes[node]
        self._values, self._deepest[-1] = before + values, max(self._deepest[-1], levels)
        self._check(event)
        return node

    def _check(self, event: yaml.Event) -> None:
        if len(self._deepest) + self._deepest[-1] > MAX_DEPTH + 2:  # the document and a scalar are no levels
            raise Problem(line_of(event), f"a study file may nest at most {MAX_DEPTH} levels")
        if self._values > MAX_NODES:
            raise Problem(line_of(event), f"a study file may hold at most {MAX_NODES:,} values")


def compose(text: str) -> yaml.Node | None:
    try:
        documents = [node for node in yaml.compose_all(text, _BoundedLoader) if node.value != ""]
    except yaml.MarkedYAMLError as error:
        raise _explained(error, text) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise Problem(line, f"remove the control character U+{error.character:04X}") from None
    if len(documents) > 1:
        raise Problem(line_of(documents[1]), "a study file holds one study, and a second starts here")
    return documents[0] if documents else None


def _explained(error: yaml.MarkedYAMLError, text: str) -> Problem:
    mark = error.problem_mark or error.context_mark
    line = mark.line + 1 if mark else 1
    if "\t" in text.split("\n")[line - 1]:
        return Problem(line, "indent with spaces, not tabs")
    if text.split("\n")[line - 1].startswith("```"):
        return Problem(line, "remove the ``` lines that were copied with the study")
    cause = f"not valid YAML: {error.problem}"
    if error.context_mark and error.context_mark.line + 1 != line:
        cause += f" ({error.context} from line {error.context_mark.line + 1})"
    elif "mapping values" in cause:
        cause += "; check the indentation, and that a space follows each colon, here and on the line above"
    return Problem(line, cause)


def decimal_comma(items: list[yaml.Node]) -> tuple[yaml.Node, str] | None:
    """Where a list such as [0,1, 0,2] may mean [0.1, 0.2]. [1,2,4] and [0,4.5,9] are plainly lists."""
    if not all(isinstance(item, yaml.ScalarNode) and not item.style for item in items):
        return None
    pairs = list(itertools.pairwise(items))
    tight = [(left, right) for left, right in pairs if right.start_mark.index == left.end_mark.index + 1]
    words = [item.value for item in items]
    doubtful = (
        len(tight) < len(pairs)
        or len(words) == 2
        or len(set(words)) < len(words)
        or any(re.match(r"0\d", word) or re.search(r"\d[; ]+\d", word) for word in words)
    )
    for left, right in tight if doubtful else ():
        whole = re.search(r"(?:^|[; ])([+-]?\d+)$", left.value)
        part = re.match(r"\d+(?:[eE][+-]?\d+)?(?=$|[; ])", right.value)
        if whole and part:
            return left, f"{whole[1]},{part[0]}"
    return None

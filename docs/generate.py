"""Writes the pages of the manual that come from the code."""

import argparse
import inspect
import json
import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import bearcal
from bearcal.cli.main import build_parser
from bearcal.pipeline.studyfile.schema import study_schema
from bearcal.reliability.constants import RECORD
from bearcal.report.settings import spelled

HERE = Path(__file__).parent
NOTICE = "<!-- Written by docs/generate.py, which `make docs` runs. Edit the source instead. -->"
SHARED_KEYS = ("format", "study", "name", "seed", "warnings")
BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
CONSTANTS = {
    "SNAKEFILE": "The Snakefile's path, for [a workflow of your own](cluster.md#using-snakemake-directly)."
}

Schema = dict[str, Any]


def table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(re.sub(r"[|*]", r"\\\g<0>", c) for c in line) + " |" for line in lines)


def choices(node: Schema, shared: Schema) -> list[Schema]:
    """The forms that a value may take, without null."""
    if "$ref" in node:
        return choices(shared[node["$ref"].rpartition("/")[2]], shared)
    if "anyOf" in node:
        return [form for one in node["anyOf"] for form in choices(one, shared)]
    return [] if node.get("type") == "null" else [node]


def allowed(forms: list[Schema]) -> str:
    """A list among other forms is an axis, or a choice of several."""
    first, several = forms[0], len(forms) > 1 and forms[-1].get("type") == "array"
    if words := [
        word for form in forms for word in form.get("enum", [form["const"]] if "const" in form else [])
    ]:
        return "any of " * several + ", ".join(f"`{word}`" for word in words)
    if first["type"] == "array":
        return "a pair" if "prefixItems" in first else "a list"
    if first["type"] not in ("number", "integer"):
        return {"boolean": "`true`, `false`", "string": "text"}.get(first["type"], "a block")
    bounds = [f"{sign} {first[name]:,.10g}" for name, sign in BOUNDS.items() if name in first]
    if "minimum" in first and "maximum" in first:
        bounds = [f"{first['minimum']:,.10g} to {first['maximum']:,.10g}"]
    return "axis, " * several + (", ".join(bounds) or "a number")


def key_rows(block: Schema, shared: Schema, prefix: str, defaults: Any) -> Iterator[list[str]]:
    for name, node in block["properties"].items():
        key, forms = prefix + name, choices(node, shared)
        default = defaults.get(name) if isinstance(defaults, dict) else node.get("default")
        meaning = node.get("description", "")
        entry = choices(forms[0].get("items", {"type": "null"}), shared)
        if "properties" in forms[0] and not meaning:
            yield from key_rows(forms[0], shared, f"{key}.", default)
            continue
        required = default is None and name in block.get("required", ())
        yield [f"`{key}`", "required" if required else shown(default), allowed(forms), meaning]
        if "properties" in forms[0] and "patternProperties" not in forms[0]:
            yield from key_rows(forms[0], shared, f"{key}.", default)
        elif entry and "properties" in entry[0]:
            yield from key_rows(entry[0], shared, f"{key}[].", None)


def shown(default: Any) -> str:
    if isinstance(default, list) and default and isinstance(default[0], dict):
        return ", ".join(entry.get("name", "one") for entry in default)
    if default is None or default == [] or isinstance(default, dict):
        return ""
    return f"`{default}`" if isinstance(default, str) else spelled(default)


def keys_page() -> list[str]:
    schema = study_schema()
    parts = [
        "# Study keys",
        "[The study file](study-file.md) has the keys that all kinds share, and how to write an axis. "
        "`[]` stands for each entry of a list. Units are m, kPa, kN, kN/m³ and degrees. The defaults of "
        "`grid` apply only to a study without one: a written grid never gains values.",
    ]
    kinds = {case["if"]["properties"]["study"]["const"]: case["then"] for case in schema["allOf"]}
    for kind in sorted(kinds, key=lambda kind: kind != "lrfd"):
        (study,) = choices(kinds[kind], schema["$defs"])
        rows = key_rows(study, schema["$defs"], "", None)
        own = [row for row in rows if row[0].strip("`") not in SHARED_KEYS]
        parts += [f"## `study: {kind}`", table(["Key", "Default", "Allowed", "Meaning"], own)]
    return parts


def commands_page() -> list[str]:
    parts = [
        "# Commands",
        "The exit status is 0 on success, 1 for a run that did not finish, 2 for bad input, 3 for a result "
        "with a case that could not be solved, and 130 after "
        "Ctrl-C.",
    ]
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        rows, positions = [], []
        for action in parser._actions[1:]:
            if action.help == argparse.SUPPRESS:
                continue
            value = action.metavar or action.dest.upper()
            value = (value if isinstance(value, str) else " ".join(value)) + "..." * (
                action.nargs in ("+", "*")
            )
            if not action.option_strings:
                positions.append(f"[{value}]" if action.nargs in ("?", "*") else value)
            spelling = f"{', '.join(action.option_strings)} {value * (action.nargs != 0)}".strip()
            meaning = (action.help or "") % vars(action)
            if action.choices and not all(str(choice) in meaning for choice in action.choices):
                meaning = ", ".join(f"`{choice}`" for choice in action.choices) + f". {meaning}"
            rows.append([f"`{spelling}`", " ".join(meaning.split())])
        parts += [
            f"## `bearcal {' '.join([name, *positions])}`",
            re.sub(r"(?m)(?<=^Example: ).*", r"`\g<0>`", parser.description),
        ]
        parts += [table(["Argument", "Meaning"], rows)] * bool(rows)
    return parts


def docstring_paragraph(text: str) -> str:
    """An example becomes a block of code, and lines of `name: meaning` a list."""
    text = textwrap.dedent(re.sub(r"\A(Args|Attributes|Returns|Example):\n", "", text))
    if text.startswith(">>>"):
        return f"```pycon\n{text}\n```"
    argument = re.compile(r"(?m)^([a-z_]+(?:, [a-z_]+)*): ")
    return argument.sub(r"- `\1`: ", text) if argument.match(text) else text


def method_line(name: str, method: Any) -> str:
    arguments = ", ".join(list(inspect.signature(method).parameters)[1:])
    return f"- `{name}({arguments})`: {' '.join(inspect.getdoc(method).split())}"


def functions_page() -> list[str]:
    parts = [
        "# Python functions",
        "These names are the Python interface. Every module below `bearcal` is private.",
    ]
    for name in sorted(bearcal.__all__, key=lambda name: name[0].isupper()):
        thing = getattr(bearcal, name)
        parts.append(f"## `{name}`")
        if not callable(thing):
            parts.append(CONSTANTS[name])
            continue
        if not inspect.isclass(thing):
            bare = [p.replace(annotation=p.empty) for p in inspect.signature(thing).parameters.values()]
            parts.append(f"`bearcal.{name}{inspect.Signature(bare)}`")
        parts += map(docstring_paragraph, inspect.getdoc(thing).split("\n\n"))
        if inspect.isabstract(thing):
            methods = {key: one for key, one in vars(thing).items() if inspect.isfunction(one)}
            parts.append("\n".join(method_line(key, one) for key, one in methods.items()))
    return parts


def gallery_page() -> list[str]:
    """docs/draw_gallery.py keeps the figures and the answers."""
    parts = [
        "# Gallery",
        "Each example is a starting point: `bearcal init NAME` prints it, and `bearcal run` runs it. The "
        "soils and loads are illustrations, so replace them with your own.",
    ]
    for path in sorted((HERE.parent / "examples").glob("*.yaml")):
        name, text = path.stem, path.read_text(encoding="utf-8")
        header = re.match(r"(#.*\n)+", text)[0]
        title, _, about = re.sub(r"(?m)^# ?", "", header).partition("\n\n")
        answer = (HERE / "gallery" / f"{name}.txt").read_text(encoding="utf-8").splitlines()
        plugin = f"{name}.py" * path.with_suffix(".py").exists()
        fetch, flag = (f"bearcal init {plugin} > {plugin}\n", f" --plugin {plugin}") if plugin else ("", "")
        parts += [
            f"## {title}",
            about.strip(),
            f"```sh\nbearcal init {name} > {name}.yaml\n{fetch}bearcal run {name}.yaml{flag}\n```",
            f"```yaml\n{text.removeprefix(header)}```",
            "\n".join(f"- {line}" for line in answer),
            f"![{title}](gallery/{name}.png)",
        ]
    for path in sorted((HERE.parent / "examples").glob("*.ipynb")):
        for place, cell in enumerate(json.loads(path.read_bytes())["cells"]):
            source = "".join(cell["source"]).removesuffix(";")
            parts.append(
                f"```python\n{source}\n```" if cell["cell_type"] == "code" else "#" * (not place) + source
            )
            parts += [f"```sh\nbearcal init {path.stem} > {path.name}\n```"] * (not place)
        parts.append(f"![Soils and their mechanisms](gallery/{path.stem}.png)")
    return parts


def constants_page() -> list[str]:
    parts = [
        "# Constants of the estimator",
        "These steer [the simulation](method.md#small-probabilities). None is a setting. They stand "
        "together in `reliability/constants.py`.",
    ]
    for group in RECORD:
        rows = []
        for name, kind in group.__annotations__.items():
            value = getattr(group, name)
            numbers = ", ".join(f"{one:.3g}" for one in (value if isinstance(value, tuple) else [value]))
            rows.append([f"`{name}`", numbers, kind.__metadata__[0]])
        parts += [f"## {group.__doc__}", table(["Name", "Value", "Meaning"], rows)]
    return parts


def pages() -> dict[Path, str]:
    written = {
        "keys": keys_page(),
        "commands": commands_page(),
        "functions": functions_page(),
        "constants": constants_page(),
        "gallery": gallery_page(),
    }
    return {HERE / f"{name}.md": "\n\n".join([NOTICE, *parts]) + "\n" for name, parts in written.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")

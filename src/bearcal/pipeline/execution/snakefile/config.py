"""The study and the output folder that Snakemake's configuration names.

Snakemake reads `007` as 7 and `010` as 8. So the files and the words of the command line are read again, as
text, and merged as Snakemake merges them: blocks key by key, and anything else replaced by the later value.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from snakemake.cli import parse_config
from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config

from bearcal.errors import InputError
from bearcal.pipeline.results import manifest
from bearcal.pipeline.studyfile.load import load_study, study_from_data, study_from_node
from bearcal.pipeline.studyfile.syntax import Problem, compose
from bearcal.pipeline.studyfile.text import read_text
from bearcal.studies.settings import BaseStudy


def output_folder(workflow: Any, config: Mapping[str, Any]) -> Path:
    out = _text_of("out", workflow, config) or "results"
    if set(out) & set("{}<>"):
        raise InputError(f"out: Snakemake gives {{ }} and < > a meaning; for {out}, use bearcal run --out")
    return Path(out)


def configured_study(workflow: Any, config: Mapping[str, Any], default: Path) -> BaseStudy:
    given = list(workflow.config_settings.configfiles)
    files = [Path(file) for file in workflow.configfiles[len(given) :]] + given  # `configfile:` comes first
    is_module = not workflow.modifier.is_main_snakefile()
    if is_module and not config.keys() - {"out"}:
        raise InputError("the module has no study; give it one with `config: config`")
    if not _is_merged_from(files, workflow, config) or (is_module and not files):
        data = {key: value for key, value in config.items() if key != "out"}
        name = _text_of("name", workflow, config)
        return study_from_data(data | ({"name": name} if name else {}), "config")

    if not files and not default.exists():
        raise InputError("give a study file with --configfile")
    files = files or [default]
    words = {key: text for key, text in _words(workflow) if key != "out"}
    if len(files) == 1 and not words and "out" not in _keys(files[0]):
        return load_study(files[0])  # whose messages give lines
    layers = [_file(file) for file in files] + [_word(*pair) for pair in _words(workflow) if pair[0] != "out"]
    root = layers[0]
    for layer in layers[1:]:
        root = _merged(root, layer)
    root.value = [(key, value) for key, value in root.value if key.value != "out"]
    source = " with ".join([*map(str, files), *["--config"] * bool(words)])
    return study_from_node(root, source, files[0].stem, has_lines=False)


def _words(workflow: Any) -> list[tuple[str, str]]:
    pairs = (word.partition("=") for word in workflow.config_settings.config_args or ())
    return [(key, text.strip("'\"")) for key, _, text in pairs]


def _text_of(key: str, workflow: Any, config: Mapping[str, Any]) -> str | None:
    value = config.get(key)
    typed = dict(_words(workflow)).get(key)
    if typed and repr(parse_config([f"{key}={typed}"])[key]) == repr(value):
        return typed
    if value is None or isinstance(value, str | Path):
        return str(value) if value else None
    raise InputError(f'{key}: Snakemake has read this as {value!r}, not as text; quote it, as {key}: "007"')


def _is_merged_from(files: list[Path], workflow: Any, config: Mapping[str, Any]) -> bool:
    """False if a Snakefile has made or changed the configuration itself."""
    merged: dict[str, Any] = {}
    for layer in [*map(load_configfile, files), workflow.config_settings.config]:
        update_config(merged, layer)
    return merged == config or repr(merged) == repr(config)  # NaN is unequal to itself


def _keys(file: Path) -> set[str]:
    return {key.value for key, _ in _file(file).value if isinstance(key, yaml.ScalarNode)}


def _file(file: Path) -> yaml.Node:
    text = yaml.safe_dump(manifest.read(file)["study"]) if manifest.is_result(file) else read_text(file)
    return _node(text, str(file))


def _word(key: str, text: str) -> yaml.Node:
    return _node(yaml.safe_dump({key: text}) if key == "name" else f"{key}: {text}", f"--config {key}")


def _node(text: str, source: str) -> yaml.Node:
    try:
        node = compose(text)
    except Problem as problem:
        raise InputError(f"{source}, line {problem.line}: {problem.cause}") from None
    if not isinstance(node, yaml.MappingNode):
        raise InputError(f"{source}: expected `key: value` lines")
    return node


def _merged(earlier: yaml.Node, later: yaml.Node) -> yaml.Node:
    """A key that one file repeats stays repeated, for the reader to refuse."""
    if not (isinstance(earlier, yaml.MappingNode) and isinstance(later, yaml.MappingNode)):
        return later
    pairs = list(earlier.value)
    places = {str(key.value): place for place, (key, _) in enumerate(pairs)}
    for key, value in later.value:
        if (place := places.pop(str(key.value), None)) is None:
            pairs.append((key, value))
        else:
            pairs[place] = (key, _merged(pairs[place][1], value))
    return yaml.MappingNode(earlier.tag, pairs, earlier.start_mark, earlier.end_mark)

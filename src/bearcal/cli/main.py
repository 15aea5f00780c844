"""The `bearcal` command. Every other public module of this package is a subcommand."""

import argparse
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path

from bearcal.errors import InputError, RunError, UnsolvedError
from bearcal.pipeline.versions import own_version
from bearcal.plugins import registry


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bearcal",
        description="Resistance factors for footings on spatially random soil.",
        epilog="To start: bearcal init lrfd > study.yaml && bearcal run study.yaml",
    )
    parser.add_argument("--version", action="version", version=f"bearcal {own_version()}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if found.name == "main" or found.name.startswith("_"):
            continue
        module = importlib.import_module(f"bearcal.cli.{found.name}")
        about = (module.__doc__ or "").strip()
        summary = about.partition("\n")[0].replace("%", "%%")
        # No abbreviations: a later flag could make one ambiguous, and break a script.
        command = commands.add_parser(found.name, help=summary, description=about, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(handler=module.run)
    return parser


def _restart_in_utf8() -> None:
    """Where Python takes file names for ASCII, it cannot spell an accented one. Only a new process can."""
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | {"PYTHONUTF8": "1"})


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        _restart_in_utf8()
    words = list(sys.argv[1:] if argv is None else argv)
    flags: list[str] = []
    if words[:1] == ["run"] and "--" in words:
        words, flags = words[: words.index("--")], words[words.index("--") + 1 :]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    parser = build_parser()
    args, others = parser.parse_known_args(words, argparse.Namespace(snakemake_flags=flags))
    if "point" in args:  # argparse takes AXIS=VALUE only before the first flag
        args.point += [word for word in others if not word.startswith("-")]
        others = [word for word in others if word.startswith("-")]
    if others:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    try:
        with registry.using(getattr(args, "plugin", ())):
            status = int(args.handler(args))
        sys.stdout.flush()
        return status
    except InputError as error:
        return _fail(error, 2)
    except RunError as error:
        return _fail(error, 3 if isinstance(error, UnsolvedError) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error, 1)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)


def _fail(message: object, status: int) -> int:
    print(f"bearcal: {message}", file=sys.stderr)
    return status

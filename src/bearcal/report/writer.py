"""From a presentation to files: reading tables, figures and one self-contained page."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import jinja2
from markupsafe import Markup

from bearcal.report.layout import Layout
from bearcal.report.pictures import draw_all
from bearcal.report.settings import Setting
from bearcal.report.symbols import typeset
from bearcal.report.tables import latex, markdown
from bearcal.studies.presentation import Picture, Presentation, ReadingTable

_LARGEST_DOWNLOAD = 1_000_000
_PHONE_EMS = 30  # a wider table is shown on a phone in pieces


@dataclass(frozen=True)
class Appendix:
    """What the page says of its own origin. `downloads` are CSV files to embed, by name."""

    name: str
    settings: Sequence[Setting]
    versions: Mapping[str, str]
    downloads: Mapping[str, bytes] = field(default_factory=dict)


def render(presentation: Presentation, appendix: Appendix, cores: int = 1) -> dict[str, bytes]:
    """The files, by their paths in the result's folder."""
    items = presentation.items
    pictures = [item for item in items if isinstance(item, Picture)]
    tables = [item for item in items if isinstance(item, ReadingTable)]
    for names in ([picture.name for picture in pictures], [table.name for table in tables]):
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two items of the presentation are named {repeated[0]}")
    files = dict(presentation.files) | draw_all(pictures, cores)
    for table in tables:
        files[f"tables/{table.name}.md"] = markdown(table).encode()
        files[f"tables/{table.name}.tex"] = latex(table).encode()
    return files | {"report.html": _page(presentation, appendix, files).encode()}


def _breakable(key: str) -> Markup:
    return Markup(".<wbr>").join(key.split("."))


def _page(presentation: Presentation, appendix: Appendix, files: Mapping[str, bytes]) -> str:
    templates = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    templates.filters |= {
        "typeset": typeset,
        "layout": Layout.of,
        "heading": lambda text: typeset(text).replace("=\u00a0", "= "),
        "key": _breakable,
        "base64": lambda data: base64.b64encode(data).decode(),
    }
    templates.tests["picture"] = lambda item: isinstance(item, Picture)
    here = Path(__file__).parent
    return templates.from_string((here / "page.html.j2").read_text(encoding="utf-8")).render(
        style=Markup((here / "page.css").read_text(encoding="utf-8")),
        page=presentation,
        appendix=appendix,
        files=files,
        phone_ems=_PHONE_EMS,
        largest_download=_LARGEST_DOWNLOAD,
    )

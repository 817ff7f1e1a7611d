"""The report: one page that needs no network, with its images and data inside it."""

import base64
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml
from latex2mathml.converter import convert
from markupsafe import Markup

from prwalk.files import read_json
from prwalk.paper.findings import PAPER, findings
from prwalk.tables import read_csv, show

_LIBRARY = Path(__file__).parents[1]
_LARGEST_EMBEDDED = 1_000_000


def render(results: Path, provenance: dict[str, Any], agreed: pd.DataFrame) -> str:
    def link(path: str, kind: str) -> str:
        """The file itself as an address, or for a large table its place beside the page."""
        data = (results / path).read_bytes()
        if len(data) > _LARGEST_EMBEDDED and kind == "text/csv":
            return jinja2.filters.do_urlencode(path)
        return f"data:{kind};base64,{base64.b64encode(data).decode()}"

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(sorted(_LIBRARY.glob("*/templates"))),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"show": show, "yaml": _yaml}
    environment.globals |= {
        "link": link,
        "exists": lambda path: (results / path).exists(),
        "csv": lambda path: read_csv(results / path),
        "json": lambda path: read_json(results / path),
        "text": lambda path: (results / path).read_text(encoding="utf-8"),
        "source": lambda path: (_LIBRARY / path).read_text(encoding="utf-8"),
        "formula": lambda tex: Markup(convert(tex, display="block")),
    }
    environment.globals |= {"paper": PAPER, "provenance": provenance}
    environment.globals |= {"commit": provenance["commit"], "seed": provenance["config"]["seed"]}
    return environment.get_template("report.html").render(
        **(findings(results, provenance, agreed) if provenance["config"]["paper"] else {}),
        config=provenance["config"],
        warnings=provenance.get("warnings", []),
        agreed={(row["block"], row["name"]): row for row in agreed.to_dict("records")},
    )


def _yaml(value: Any) -> str:
    return yaml.safe_dump(value, sort_keys=False, allow_unicode=True, default_flow_style=None)

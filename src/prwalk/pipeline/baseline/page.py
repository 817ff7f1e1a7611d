"""A review as one page that needs no network, and the pictures of the changed figures as files."""

import base64
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from prwalk.files import atomic, write_text
from prwalk.pipeline.baseline import pixels, wording
from prwalk.pipeline.baseline.folder import portable
from prwalk.pipeline.baseline.review import Review

_HERE = Path(__file__).parent


def write_page(review: Review, page: Path) -> None:
    pictures = {
        name: _write_pictures(page.parent, wording.title(name), *changed.pictures)
        for name, changed in review.changed.items()
        if changed.pictures
    }
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([_HERE, _HERE.parent / "templates"]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["code"] = _with_code
    template = environment.get_template("page.html")
    write_text(page, template.render(review=review, pictures=pictures, wording=wording))


def _write_pictures(folder: Path, name: str, stored: Path, result: Path) -> dict[str, str]:
    """Each as an address that holds it. All have few colours, so that before and after compare."""
    before, after = pixels.opened(stored), pixels.opened(result)
    images = {"before": before, "after": after, "difference": pixels.difference(before, after)}
    addresses = {}
    for kind, image in images.items():
        with atomic(path := folder / portable(f"{name}.{kind}.png")) as partial:
            pixels.reduced(image).save(partial, "png")
        addresses[kind] = f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"
    return addresses


def _with_code(sentence: str) -> Markup:
    parts = enumerate(sentence.split("`"))
    return Markup().join(Markup("<code>%s</code>") % p if at % 2 else escape(p) for at, p in parts)

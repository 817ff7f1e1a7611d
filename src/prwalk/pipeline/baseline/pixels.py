"""A figure's picture, and the small copy of it that the baseline keeps."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

_COLOURS = 64
# Against the small copy, a pixel has changed if it is further off than the copy's few colours
# explain, by this many levels of 255.
_LEVELS = 32


def drawing(png: Path) -> dict[str, Any]:
    """The description that the picture carries, if any, and a checksum of its pixels."""
    with Image.open(png) as image:
        described = json.loads(image.info.get("prwalk", "{}"))
        pixels = str(image.size).encode() + image.convert("RGBA").tobytes()
    return {"pixels": hashlib.sha256(pixels).hexdigest()} | described


def opened(png: Path) -> Image.Image:
    """On white, where the figure is transparent."""
    with Image.open(png) as image:
        sheet = Image.new("RGBA", image.size, "white")
        return Image.alpha_composite(sheet, image.convert("RGBA")).convert("RGB")


def reduced(image: Image.Image) -> Image.Image:
    return image.quantize(_COLOURS, Image.Quantize.FASTOCTREE)


def moved(before: Image.Image, after: Image.Image) -> np.ndarray:
    """Where a picture differs from the small copy `before`, with both on one sheet."""
    size = max(before.width, after.width), max(before.height, after.height)
    old, new, small = (_on_sheet(image, size) for image in (before, after, reduced(after)))
    return np.abs(new - old).max(axis=2) > np.abs(new - small).max(axis=2) + _LEVELS


def difference(before: Image.Image, after: Image.Image) -> Image.Image:
    """The new picture in pale grey, with the changed pixels in red."""
    where = moved(before, after)
    pale = 192 + _on_sheet(after.convert("L"), (where.shape[1], where.shape[0])) // 4
    return Image.fromarray(np.where(where[..., None], [213, 0, 0], pale).astype(np.uint8))


def _on_sheet(image: Image.Image, size: tuple[int, int]) -> np.ndarray:
    sheet = Image.new("RGB", size, "white")
    sheet.paste(image.convert("RGB"))
    return np.asarray(sheet, np.int16)

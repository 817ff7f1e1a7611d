"""What a figure shows, in terms that no version of Matplotlib or of a font changes.

A description is a list of elements. Each says where it is (`in`) and what it is (`is`), and has
its properties. A property that begins with `about` follows the layout, and so the size of the
letters, and is compared loosely.

Users' baselines hold these descriptions, so a new property needs a new `format`, and a line in
`pipeline.baseline.earlier`.
"""

import platform
import sys
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ft2font
from matplotlib.axis import Axis
from matplotlib.collections import Collection, QuadMesh
from matplotlib.colors import LogNorm, to_hex, to_rgba_array
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure, FigureBase
from matplotlib.font_manager import findfont
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.text import Annotation, Text
from matplotlib.ticker import FixedLocator

Element = dict[str, Any]
_MOST_COLOURS = 12
# What a style can set that no element has.
_SPACING = ["axes.labelpad", "axes.titlepad", "legend.handlelength", "legend.labelspacing"]
_SPACING += [f"{a}tick.{b}" for a in "xy" for b in ("major.pad", "minor.size", "minor.width")]
_SPACING += ["xtick.minor.visible", "ytick.minor.visible", "legend.columnspacing"]


def describe(figure: Figure) -> dict[str, Any]:
    """The elements of a figure, and the renderer: all else that its pixels depend on."""
    reader = _Reader()
    dpi = mpl.rcParams["savefig.dpi"]
    whole: Element = {
        "about size": _rounded(figure.get_size_inches(), 3),
        "sheet width": _rounded(figure.get_figwidth()),
        "sheet height": figure.get_label(),
        "dpi": _rounded(figure.dpi if dpi == "figure" else dpi),
    }
    settings: Any = mpl.rcParams, mpl.rcParamsDefault
    whole |= {k: _rounded(settings[0][k]) for k in _SPACING if settings[0][k] != settings[1][k]}
    ground = "none" if mpl.rcParams["savefig.transparent"] else mpl.rcParams["savefig.facecolor"]
    whole |= {"saved on": None if ground == "auto" else _colours(ground) or "nothing"}
    reader.add("figure", "sheet", whole | {"colour": _colours(figure.get_facecolor())})
    reader.read_figure(figure)
    for number, axes in enumerate(figure.axes, 1):
        kind = "colour bar" if hasattr(axes, "_colorbar") else "panel"
        reader.read_axes(axes, f"{kind} {number}")
    renderer = {
        "Matplotlib": mpl.__version__,
        "FreeType": ft2font.__freetype_version__,
        "system": f"{sys.platform} {platform.machine()}",
        "fonts": ", ".join(sorted(reader.fonts)),
    }
    return {"format": 3, "renderer": renderer, "elements": reader.elements}


class _Reader:
    def __init__(self) -> None:
        self.elements: list[Element] = []
        self.fonts: set[str] = set()

    def add(self, place: str, kind: str, properties: Element) -> None:
        given = {key: value for key, value in properties.items() if value not in (None, "", [])}
        self.elements.append({"in": place, "is": kind} | given)

    def read_figure(self, figure: FigureBase) -> None:
        for text in figure.texts:
            self.read_text(text, "figure", "title")
        for artist in (*figure.legends, *figure.lines, *figure.patches, *figure.artists):
            self.read_artist(artist, "figure")
        for part in figure.subfigs:
            self.read_figure(part)

    def read_axes(self, axes: Any, place: str) -> None:
        if not axes.get_visible():
            return
        cell = axes.get_subplotspec()
        sides = [side for side, spine in axes.spines.items() if spine.get_visible()]
        frame: Element = {
            "cell": cell and str(tuple(map(int, cell.get_geometry()))),
            "sides": " ".join(sides) if axes.axison else "",
            "colour": _colours(axes.get_facecolor()),
            "aspect": None if axes.get_aspect() == "auto" else _rounded(axes.get_aspect()),
        }
        if not cell and not hasattr(axes, "_colorbar"):
            frame["inset box"] = _rounded(getattr(axes.get_axes_locator(), "_bounds", []))
        if edges := [axes.spines[side] for side in sides if axes.axison]:
            frame["edge colour"] = _colours([edge.get_edgecolor() for edge in edges])
            frame["edge width"] = _rounded(np.unique([edge.get_linewidth() for edge in edges]))
        bar = getattr(axes, "_colorbar", None)
        self.add(
            place, "frame", _colour_scale(bar.mappable) | {"ends": bar.extend} if bar else frame
        )
        for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
            self.read_axis(axis, place, name)
        if bar:
            return
        # Matplotlib chooses where along a contour its label goes.
        afloat = {t for c in axes.collections for t in getattr(c, "labelTexts", ())}
        own = {axes.patch, axes.xaxis, axes.yaxis, *axes.spines.values(), *axes.child_axes}
        texts = set(axes.texts)
        for artist in axes.get_children():
            if artist in afloat:
                self.read_text(artist, place, "contour label")
            elif isinstance(artist, Text) and artist not in texts:
                self.read_text(artist, place, "title")
            elif artist not in own:
                self.read_artist(artist, place)
        for number, child in enumerate(axes.child_axes, 1):
            self.read_axes(child, f"{place}, inset {number}")

    def read_axis(self, axis: Axis, place: str, name: str) -> None:
        axes: Any = axis.axes
        stretched = axes.get_aspect() != "auto" and axes.get_adjustable() == "datalim"
        properties: Element = {"scale": axis.get_scale()}
        if getattr(axes, f"get_autoscale{name}_on")():
            # Versions of Matplotlib differ in how they fit the limits around the same curves.
            margin = getattr(axes, f"get_{name}margin")()
            properties["limits"] = (
                f"automatic{', reversed' * bool(axis.get_inverted())}, margin {margin:g}"
            )
        elif stretched:
            properties["about limits"] = _rounded(axis.get_view_interval(), 3)
        else:
            properties["limits"] = _rounded(axis.get_view_interval())
        if axes.axison and axis.get_visible():
            tick = axis.majorTicks[0]
            properties |= {"grid": tick.gridline.get_visible(), "ticks point": tick.get_tickdir()}
            lines = {"tick": tick.tick1line, "far tick": tick.tick2line, "grid": tick.gridline}
            for what, line in lines.items():
                if line.get_visible():
                    properties |= {f"{what} {key}": value for key, value in _look(line).items()}
            if tick.label1.get_visible() or tick.label2.get_visible():
                properties["tick font"] = self.font(tick.label1)
                properties["tick label colour"] = _colours(tick.label1.get_color())
            # Ticks that Matplotlib chooses differ between its versions.
            if isinstance(locator := axis.get_major_locator(), FixedLocator):
                places = list(locator())
                properties["ticks"] = _rounded(places)
                properties["tick labels"] = " | ".join(axis.major.formatter.format_ticks(places))  # type: ignore[union-attr]
            self.read_text(axis.label, place, f"{name} label")
        self.add(place, f"{name} axis", properties)

    def read_artist(self, artist: Any, place: str) -> None:
        if not artist.get_visible():
            return
        if isinstance(artist, Legend):
            self.read_legend(artist, place)
        elif isinstance(artist, Text):
            where = {"about place": _rounded(artist.get_unitless_position(), 3)}
            self.read_text(artist, place, "text", where | {"about angle": [artist.get_rotation()]})
            if isinstance(artist, Annotation) and artist.arrow_patch:
                ends = {"ends": _rounded([*artist.xyann, *artist.xy])}
                self.add(place, "arrow", _look(artist.arrow_patch) | ends)
        elif not _is_minor_ticks(artist):
            kind, shape = _shape(artist)
            self.add(place, kind, _look(artist) | shape)

    def read_legend(self, legend: Legend, place: str) -> None:
        corner = getattr(legend, "_loc", None)
        box = _look(legend.get_frame()) if legend.get_frame_on() else {}
        properties = {f"box {key}": value for key, value in box.items()}
        properties["text colour"] = _colours([text.get_color() for text in legend.get_texts()])
        properties["columns"] = str(getattr(legend, "_ncols", ""))
        whole = {"corner": str(corner), "framed": legend.get_frame_on()}
        self.add(place, "legend", whole | properties)
        self.read_text(legend.get_title(), place, "legend title")
        for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=False):
            self.add(place, "legend entry", self.words(text) | _look(handle))

    def read_text(self, text: Text, place: str, kind: str, more: Element | None = None) -> None:
        if text.get_visible() and text.get_text():
            colour = {"colour": _colours(text.get_color(), text.get_alpha())}
            self.add(place, kind, self.words(text) | colour | (more or {}))

    def words(self, text: Text) -> Element:
        return {"text": text.get_text(), "font": self.font(text)}

    def font(self, text: Text) -> str:
        """The font that was asked for. The file that serves for it belongs to the renderer."""
        font = text.get_fontproperties()
        self.fonts.add(Path(findfont(font)).name)
        unusual = [str(word) for word in (font.get_weight(), font.get_style()) if word != "normal"]
        return " ".join([*font.get_family(), *unusual, f"{font.get_size_in_points():.3g}"])


def _is_minor_ticks(artist: Any) -> bool:
    """The line that `simplify_log_ticks` draws in place of Matplotlib's own choice of ticks."""
    return (
        isinstance(artist, Line2D) and not artist.get_in_layout() and artist.get_marker() in (1, 2)
    )


def _look(artist: Any) -> Element:
    if isinstance(artist, Line2D):
        look: Element = {"colour": _colours(artist.get_color(), artist.get_alpha())}
        if artist.get_linestyle() != "None":
            pattern = getattr(artist, "_unscaled_dash_pattern", (0, None))[1]
            look |= {"line": _dashes(pattern), "width": _rounded(artist.get_linewidth())}
        if str(artist.get_marker()).strip().lower() not in ("", "none"):
            look |= {
                "marker": str(artist.get_marker()),
                "marker size": _rounded(artist.get_markersize()),
                "marker edge": _colours(artist.get_markeredgecolor()),
                "marker edge width": _rounded(artist.get_markeredgewidth()),
                "marker fill": _colours(artist.get_markerfacecolor()),
            }
        steps = artist.get_drawstyle()
        return look | {"steps": None if steps == "default" else steps}
    if not isinstance(artist, Patch | Collection | AxesImage):
        return {}
    if isinstance(artist, ContourSet):
        artist.update_scalarmappable()
    elif not isinstance(artist, Patch) and artist.get_array() is not None:
        log = isinstance(artist.norm, LogNorm)
        values = _logarithms("values", artist.get_array(), artist.norm.vmin) if log else {}
        return _colour_scale(artist) | _summary("values", artist.get_array()) | values
    assert not isinstance(artist, AxesImage)
    styles: Any = artist.get_linestyle()
    return {
        "colour": _colours(artist.get_edgecolor()),
        "fill": _colours(artist.get_facecolor()),
        "hatch": artist.get_hatch(),
        "width": _rounded(np.unique(artist.get_linewidth())),
        "line": str(styles)
        if isinstance(artist, Patch)
        else ", ".join(dict.fromkeys(_dashes(pattern) for _, pattern in styles)),
    }


def _shape(artist: Any) -> tuple[str, Element]:
    """What kind of thing an artist is, and where its points lie."""
    if isinstance(artist, Line2D):
        return "curve", _points(artist.get_xydata(), artist.axes)
    if isinstance(artist, FancyArrowPatch):
        return "arrow", {"ends": _rounded(getattr(artist, "_posA_posB", None) or [])}
    if isinstance(artist, Patch):
        return "shape", _points(artist.get_patch_transform().transform(artist.get_path().vertices))
    if isinstance(artist, QuadMesh):
        return "map", _points(artist.get_coordinates(), artist.axes)
    if isinstance(artist, AxesImage):
        return "map", {"extent": _rounded(artist.get_extent()), "origin": artist.origin}
    if not isinstance(artist, Collection):
        return type(artist).__name__, {}
    corners = np.concatenate(
        [np.empty((0, 2)), *(np.asarray(p.vertices) for p in artist.get_paths())]
    )
    if isinstance(artist, ContourSet):
        # Rounding decides on which side of a cell a contour passes, and labels cut gaps in it.
        outline = {f"about {key}": _points(corners).get(key, [])[:3] for key in "xy"}
        return "contours", {"levels": _rounded(artist.levels)} | outline
    if sizes := _rounded(np.unique(getattr(artist, "get_sizes", list)())[:_MOST_COLOURS]):
        marker = {"marker size": sizes, "marker outline": _summary("", corners)[""]}
        return "set of dots", marker | _points(artist.get_offsets(), artist.axes)
    return "set of lines or areas", _points(corners, artist.axes)


def _points(points: Any, axes: Any = None) -> Element:
    x, y = np.ma.filled(points, np.nan).reshape(-1, 2).T
    found: Element = {"points": len(x)}
    for name, values in (("x", x), ("y", y)):
        found |= _summary(name, values)
        if axes and getattr(axes, f"get_{name}scale")() == "log":
            automatic = getattr(axes, f"get_autoscale{name}_on")()
            lowest = None if automatic else min(getattr(axes, f"get_{name}lim")())
            found |= _logarithms(name, values, lowest)
    return found


def _logarithms(name: str, values: Any, lowest: Any) -> Element:
    """The two means of what a logarithmic scale shows, in which its low decades count too."""
    values = np.ma.filled(np.ma.asarray(values, float), np.nan)
    shown = np.where(values > 0, np.maximum(values, lowest or 0), np.nan)
    return {key: each[2:] for key, each in _summary(f"log {name}", np.log(shown)).items()}


def _summary(name: str, values: Any) -> Element:
    """The least, the largest, the mean, and a mean that weighs the later values more."""
    values = np.ma.filled(np.ma.asarray(values, float), np.nan).ravel()
    places = np.flatnonzero(np.isfinite(values))
    if not len(places):
        return {}
    finite = values[places]
    later = (finite * (places + 1)).mean() / len(values)
    return {name: _rounded([finite.min(), finite.max(), finite.mean(), later])}


def _colour_scale(mapped: Any) -> Element:
    norm, colours = mapped.norm, mapped.get_cmap()
    limits = [limit for limit in (norm.vmin, norm.vmax) if limit is not None]
    return {
        "colour map": _colours(colours(np.linspace(0, 1, 7))),
        "colour scale": type(norm).__name__,
        "colour limits": _rounded(limits),
        "colour centre": _rounded(getattr(norm, "vcenter", [])),
    }


def _colours(colours: Any, alpha: Any = None) -> str | list[float]:
    """Each run of one colour by its code; or, for many, their summary."""
    table = to_rgba_array(colours, alpha)
    table = table[table[:, 3] > 0]
    runs = table[np.diff(table, axis=0, prepend=-1).any(axis=1)]
    if len(runs) > _MOST_COLOURS:
        return [number for channel in table.T for number in _summary("", channel)[""][2:]]
    return " ".join(to_hex(tuple(colour), keep_alpha=colour[3] < 1) for colour in runs)


def _dashes(pattern: Any) -> str:
    return "solid" if pattern is None else "dashed " + " ".join(f"{part:.3g}" for part in pattern)


def _rounded(numbers: Any, digits: int = 7) -> list[float]:
    return [float(f"{number:.{digits}g}") + 0 for number in np.ravel(numbers)]

"""Writes docs/library.md from the docstrings of the public names."""

import inspect
import re
from pathlib import Path

import prwalk

PAGE = Path(__file__).parents[1] / "docs" / "library.md"
INTRODUCTION = """# The library

prwalk can be used from Python without the workflow. The names on this page are its public
interface, and all are imported from `prwalk`. `help(prwalk.exact)` shows the same text, since
`make reference` writes this page from the docstrings. The tests run every example.
[symbols.md](symbols.md) explains the symbols, and numbers of equations are the paper's."""
GROUPS = {
    "A walk": ["Walk", "Walk.from_dict", "Walk.to_dict", "Walk.warnings", "Walk.harmonics"],
    "Exact values": [
        "exact",
        "diffusion_coefficient",
        "crossover_step",
        "direction_correlation",
        "length_correlation",
        "distance_density",
        "heading_density",
    ],
    "Simulation": ["simulate"],
    "A measured MSD": ["fit_msd", "MsdFit"],
    "Measured tracks": ["fit_tracks", "TrackFits"],
    "Errors": ["InputError", "NotConverged"],
}
NAMES = [name for names in GROUPS.values() for name in names]


def public(name):
    owner, _, method = name.partition(".")
    return getattr(getattr(prwalk, owner), method) if method else getattr(prwalk, owner)


def sections(name):
    """The parts of a docstring by their headings. The description has none."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(public(name)), flags=re.M)
    return {
        "": parts[0].strip(),
        **dict(zip(parts[1::2], map(str.strip, parts[2::2]), strict=True)),
    }


def entries(section):
    """Each unindented line of a section, with the text that is indented below it."""
    found = re.findall(r"^(\S.*)((?:\n(?: .*)?$)*)", section, flags=re.M)
    return [(head, inspect.cleandoc(text)) for head, text in found]


def _call(name):
    if inspect.isclass(thing := public(name)):
        return name
    shown = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(thing).parameters.values()
        if each.name != "self"
    ]
    return f"{name}{inspect.Signature(shown)}"


def _item(head, text):
    names, _, kind = head.partition(" : ")
    lead = f"- `{names}`" + (f" ({kind})" if kind else "")
    return f"{lead}: {text}".replace("\n", "\n  ").replace("\n  \n", "\n")


def _entry(name):
    yield f"### `{_call(name)}`"
    for heading, text in sections(name).items():
        if heading:
            yield f"**{heading}**"
        if heading in ("", "Notes", "Examples"):
            yield re.sub(r"^>>> .*(\n.+)*", r"```pycon\n\g<0>\n```", text, flags=re.M)
        else:
            yield "\n".join(_item(*each) for each in entries(text))


def page():
    parts = [INTRODUCTION]
    for group, names in GROUPS.items():
        parts += [f"## {group}", *(part for name in names for part in _entry(name))]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")

"""The rule graph of docs/workflow.md, from Snakemake. `make reference` rewrites it."""

import re
import tempfile
from pathlib import Path

from helpers import ROOT, Project

PAGE = ROOT / "docs" / "workflow.md"
BLOCK = re.compile(r"```mermaid\n.*?```", re.S)


def rule_graph(folder):
    """With a study and two track sets. An arrow that a longer path implies is left out."""
    examples = [f"config/examples/{name}.yaml" for name in ("swimmers", "tracks")]
    second = {"tracks": {"second": {"file": "config/examples/simulated_tracks.csv"}}}
    dot = Project(folder, second).run("reproduce", "--rulegraph", "--configfile", *examples)
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    arrows = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", dot)}

    def beyond(rule):
        return {c for a, b in arrows if a == rule for c in {b} | beyond(b)}

    kept = [(a, b) for a, b in arrows if not any(b in beyond(c) for d, c in arrows if d == a)]
    lines = [f"    {a} --> {b}" for a, b in sorted(kept)]
    return "\n".join(["```mermaid", "flowchart LR", *lines, "```"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        PAGE.write_text(BLOCK.sub(rule_graph(Path(scratch)), PAGE.read_text("utf-8")), "utf-8")

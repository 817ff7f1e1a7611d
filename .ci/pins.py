"""Write the versions that are installed to the three files of pins. `make pins` runs this."""

from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent


def pins(*extras, without=""):
    """`name==version` for all that prwalk needs with these extras, directly or not."""
    found, waiting = set(), [("prwalk", extra) for extra in ("", *extras)]
    while waiting:
        name, extra = each = waiting.pop()
        if each in found or name == without:
            continue
        found.add(each)
        for need in map(Requirement, distribution(name).requires or []):
            if not need.marker or need.marker.evaluate({"extra": extra}):
                waiting += [(canonicalize_name(need.name), part) for part in ("", *need.extras)]
    names = sorted({name for name, _ in found} - {"prwalk"})
    return [f"{name}=={distribution(name).version}" for name in names]


def write(path, *lines):
    (ROOT / path).write_text("\n".join([*lines, ""]), encoding="utf-8")


if __name__ == "__main__":
    running = pins()
    write("envs/requirements.txt", "# What a run needs.", *running)
    write(
        "envs/requirements-dev.txt",
        "# What the tests, the linters and SLURM need besides.",
        *(pin for pin in pins("dev", "slurm") if pin not in running),
    )
    write(
        "workflow/envs/jobs.yaml",
        "# The jobs' libraries under `--sdm conda`: envs/requirements.txt without Snakemake.",
        "# Snakemake adds its own version of Python, and the workflow its own prwalk.",
        "channels: [conda-forge]",
        "dependencies:",
        "  - pip",
        "  - pip:",
        *(f"      - {pin}" for pin in pins(without="snakemake")),
    )

"""Run `reproduce` and `regress` at the edges of what prwalk supports: `make test-environments`.

Each environment gets a new project from `prwalk init`, with the shipped examples. All must match
the committed baseline.
The Pythons and conda come from conda-forge, so micromamba, mamba or conda must be on the PATH.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# The Python, and uv's word for the versions of the libraries. Conda installs the pinned ones.
ENVIRONMENTS = {
    "newest": ("3.14", "highest"),
    "lowest": ("3.11", "lowest-direct"),
    "conda": ("3.14", "highest"),
}
PLANTED = ["tests/pipeline/test_baseline.py", "tests/workflow/test_regression.py", "-k", "planted"]


def run(*command, **options):
    print("+", *command, flush=True)
    subprocess.run(list(map(str, command)), check=True, **options)


def from_conda_forge(prefix, *packages):
    installer = next(filter(shutil.which, ("micromamba", "mamba", "conda")), None)
    if not installer:
        sys.exit("Error: this needs micromamba, mamba or conda on the PATH, to fetch Pythons.")
    channel = ("--override-channels", "--channel", "conda-forge")
    run(installer, "create", "--quiet", "--yes", "--prefix", prefix, *channel, *packages)
    return prefix / "bin"


def check(name, folder, uv):
    python, resolution = ENVIRONMENTS[name]
    extras = ["conda", "pip"] if name == "conda" else []
    base = from_conda_forge(folder / "python", f"python={python}", *extras)
    scripts, project = folder / "venv" / "bin", folder / "project"
    run(uv, "venv", "--quiet", "--python", base / "python", scripts.parent)
    install = (uv, "pip", "install", "--python", scripts / "python")
    run(*install, "--resolution", resolution, "--requirements", ROOT / "pyproject.toml")
    run(*install, "--quiet", "--reinstall-package", "prwalk", ROOT, "pytest", "hypothesis")
    run(scripts / "prwalk", "init", project)
    shutil.copytree(ROOT / "tests" / "baseline", project / "tests" / "baseline", dirs_exist_ok=True)

    flags = ["--configfile", *sorted(project.glob("config/examples/*.yaml"))]
    flags += ["--config", "strict=true"]
    if name == "conda":
        # Snakemake and conda alone, without prwalk or its libraries.
        needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
        (snakemake,) = (need for need in needs["dependencies"] if need.startswith("snakemake"))
        run(base / "python", "-m", "pip", "install", "--quiet", snakemake)
        scripts, flags = base, [*flags, "--sdm", "conda"]
    variables = os.environ | {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}"}
    variables.pop("PYTHONPATH", None)

    def make(target):
        run(scripts / "snakemake", target, *flags, cwd=project, env=variables)

    make("reproduce")
    make("regress")
    said = (project / "results" / "logs" / "regress.log").read_text("utf-8")
    if name != "conda":
        run(scripts / "pytest", "-q", "-p", "no:cacheprovider", *PLANTED, cwd=ROOT, env=variables)
    return said


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=ENVIRONMENTS, default=list(ENVIRONMENTS))
    names = parser.parse_args().only
    work = Path(tempfile.mkdtemp(prefix="prwalk-environments-"))
    run(sys.executable, "-m", "venv", work / "tools")
    run(work / "tools/bin/python", "-m", "pip", "install", "--quiet", "uv")
    # As pip does, so that both work behind a proxy with a certificate of its own.
    os.environ.setdefault("UV_SYSTEM_CERTS", "1")
    outcomes, failed = [], False
    for name in names:
        started = time.monotonic()
        try:
            outcome = "passed.\n" + check(name, work / name, work / "tools/bin/uv")
        except subprocess.CalledProcessError as error:
            outcome, failed = f"FAILED at: {' '.join(error.cmd)}\n", True
        minutes = (time.monotonic() - started) / 60
        outcomes.append(f"{name}, Python {ENVIRONMENTS[name][0]}, {minutes:.0f} min: {outcome}")
    print("", *outcomes, sep="\n")
    if failed:
        sys.exit(f"The environments and their results are kept in {work}")
    shutil.rmtree(work)


if __name__ == "__main__":
    main()

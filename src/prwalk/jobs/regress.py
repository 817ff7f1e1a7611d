"""Compare the figures with the baseline, or accept them as the new one."""

import shutil
from pathlib import Path

from prwalk.checks import regression
from prwalk.errors import InputError


def main(action: str, figures: str, baseline: str, differences: str, *names: str) -> None:
    shutil.rmtree(differences, ignore_errors=True)
    if action == "accept":
        regression.accept(Path(figures), Path(baseline), names)
        print(f"{len(names)} figures are now the baseline in {baseline}/. Commit it.")
    elif changes := regression.compare(Path(figures), Path(baseline), Path(differences), names):
        raise InputError(
            "the figures differ from the baseline:\n  " + "\n  ".join(changes) + "\n"
            f"Any images of the changes are in {differences}/. "
            "If they are intended, run `snakemake accept` and commit the baseline."
        )
    else:
        print(f"All {len(names)} figures match the baseline.")

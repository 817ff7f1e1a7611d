"""Compare the figures and the claims' verdicts with the baseline, or accept them as the new one."""

import shutil
from pathlib import Path

from prwalk.checks import regression
from prwalk.errors import InputError


def main(action: str, figures: str, baseline: str, differences: str, *names: str) -> None:
    """The verdicts are those of `tables/claims.csv` beside `figures`, if it has been made."""
    shutil.rmtree(differences, ignore_errors=True)
    claims = Path(figures).parent / "tables" / "claims.csv"
    stored = Path(baseline, regression.VERDICTS)
    if action == "accept":
        regression.accept(Path(figures), Path(baseline), names)
        if claims.exists():
            regression.accept_verdicts(claims, Path(baseline))
        also = " and the verdicts" if claims.exists() else ""
        print(f"{len(names)} figures{also} are now the baseline in {baseline}/. Commit it.")
        return
    changes = regression.changes(Path(figures), Path(baseline), Path(differences), names)
    verdicts = []
    if not claims.exists():
        aside = "Verdicts were not compared: run `snakemake claims` first."
    elif not stored.exists():
        aside = "Verdicts were not compared: the baseline has none until `snakemake accept`."
    else:
        verdicts, aside = regression.verdict_changes(claims, stored), "So do all verdicts."
    if changes or verdicts:
        what = " and ".join(["the figures"] * bool(changes) + ["the verdicts"] * bool(verdicts))
        images = f"Any images of the changes are in {differences}/. " if changes else ""
        raise InputError(
            f"{what} differ from the baseline:\n  " + "\n  ".join(changes + verdicts) + "\n"
            f"{images}If they are intended, run `snakemake accept` and commit the baseline."
        )
    print(f"All {len(names)} figures match the baseline. {aside}")

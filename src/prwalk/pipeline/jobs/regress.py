"""Compare the figures and the claims' verdicts with the baseline, or accept them as the new one."""

import shutil
from pathlib import Path

from prwalk.errors import InputError
from prwalk.pipeline import baseline


def main(action: str, figures: str, accepted: str, differences: str, *names: str) -> None:
    """The verdicts are those of `tables/claims.csv` beside `figures`, if it has been made."""
    shutil.rmtree(differences, ignore_errors=True)
    claims = Path(figures).parent / "tables" / "claims.csv"
    stored = Path(accepted, baseline.VERDICTS)
    if action == "accept":
        baseline.accept(Path(figures), Path(accepted), names)
        if claims.exists():
            baseline.accept_verdicts(claims, Path(accepted))
        also = " and the verdicts" if claims.exists() else ""
        print(f"{len(names)} figures{also} are now the baseline in {accepted}/. Commit it.")
        return
    changes = baseline.changes(Path(figures), Path(accepted), Path(differences), names)
    verdicts = []
    if not claims.exists():
        aside = "Verdicts were not compared: run `snakemake claims` first."
    elif not stored.exists():
        aside = "Verdicts were not compared: the baseline has none until `snakemake accept`."
    else:
        verdicts, aside = baseline.verdict_changes(claims, stored), "So do all verdicts."
    if changes or verdicts:
        what = " and ".join(["the figures"] * bool(changes) + ["the verdicts"] * bool(verdicts))
        images = f"Any images of the changes are in {differences}/. " if changes else ""
        raise InputError(
            f"{what} differ from the baseline:\n  " + "\n  ".join(changes + verdicts) + "\n"
            f"{images}If they are intended, run `snakemake accept` and commit the baseline."
        )
    print(f"All {len(names)} figures match the baseline. {aside}")

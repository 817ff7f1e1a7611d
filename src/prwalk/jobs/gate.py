"""Fail where a simulation disagrees with its exact values. It runs last, so all else remains."""

from collections import Counter
from pathlib import Path

from prwalk.checks.summary import agreement, claim_counts, disagreements
from prwalk.config.spec import read_spec
from prwalk.errors import InputError
from prwalk.files import write_text
from prwalk.tables import read_csv

_COUNTS = ("points", "disagreeing", "inconclusive")


def main(passed: str, report: str, *points_files: str) -> None:
    """`report` is the path of the page, or empty where only the studies were made."""
    total: Counter[str] = Counter()
    faults = []
    for path in map(Path, points_files):
        points = read_csv(path)
        counts = agreement(points)
        total.update({key: counts[key] for key in _COUNTS})
        if counts["disagreeing"]:
            name, _, experiment = read_spec(path.with_name("spec.json"))
            faults += disagreements(name, experiment, points)
    tested, disagree, untested = (total[key] for key in _COUNTS)
    lines = [
        f"Simulated points: {tested - disagree - untested:,} agree with their exact values, "
        f"{disagree:,} disagree, {untested:,} inconclusive."
    ]
    if untested:
        lines.append(
            "Inconclusive points lack an exact value or need more walkers; see agreement.csv."
        )
    if report:
        claims = claim_counts(read_csv(Path(report).parent / "tables" / "claims.csv"))
        counted = ", ".join(f"{count} {verdict}" for verdict, count in claims.items())
        lines = [f"Claims of the paper: {counted}.", *lines, f"Report: {report}"]
    else:
        lines.append(f"Studies in the config: {len(points_files)}, in results/studies/")
    if faults:
        shown = faults[:30] + [f"and {len(faults) - 30} more curves"] * (len(faults) > 30)
        advice = (
            "All figures and tables remain in results/. Chance does this in under 1 run in 1,000, "
            "so look for a fault in the code that was last changed."
        )
        listed = [f"  {line}" for line in shown]
        raise InputError("\n".join(["simulation and theory disagree:", *listed, advice, *lines]))
    write_text(passed, "\n".join(lines) + "\n")

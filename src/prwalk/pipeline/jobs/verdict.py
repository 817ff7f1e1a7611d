"""Fail where a simulation disagrees or a claim does not hold. It runs last, so all else remains."""

from collections import Counter
from pathlib import Path

from prwalk.errors import InputError
from prwalk.experiment.summary import disagreements, verdict_counts
from prwalk.files import read_json, write_text
from prwalk.paper.claims.summary import claim_faults, claim_lines
from prwalk.pipeline.config.spec import read_spec
from prwalk.tables import read_csv

_COUNTS = ("points", "disagreeing", "inconclusive")


def main(passed: str, report: str, *points_files: str) -> None:
    """`report` is the path of the page, or empty where only the studies were made."""
    total: Counter[str] = Counter()
    faults = []
    for path in map(Path, points_files):
        points = read_csv(path)
        counts = verdict_counts(points)
        total.update({key: counts[key] for key in _COUNTS})
        if counts["disagreeing"]:
            name, _, experiment = read_spec(path.with_name("spec.json"))
            faults += disagreements(name, experiment, points)
    tested, disagree, untested = (total[key] for key in _COUNTS)
    lines = [
        f"Simulated points: {tested - disagree - untested:,} agree with their exact values, "
        f"{disagree:,} disagree, {untested:,} inconclusive."
        if tested
        else "No walk was simulated, so no exact value was tested against a simulation."
    ]
    if untested:
        lines.append(
            "  Inconclusive points are no fault. They are too noisy to test, as in the tail of a\n"
            "  histogram, or have no exact value.\n"
            "  agreement.csv gives the smallest error that each test would catch."
        )
    failures = []
    if faults:
        shown = faults[:30] + [f"and {len(faults) - 30} more curves"] * (len(faults) > 30)
        chance = "Chance does this in under 1 run in 1,000."
        failures += ["simulation and theory disagree:", *(f"  {line}" for line in shown), chance]
    if report:
        results = Path(report).parent
        lines.append(f"Report: {report}")
        spec = results / "work" / "report.json"
        if not spec.exists() or read_json(spec)["config"].get("paper", True):
            claims = read_csv(results / "tables" / "claims.csv")
            failures += claim_faults(claims)
            lines = [*claim_lines(claims), *lines]
            lines += [f"Article: {path}" for path in results.glob("paper.pdf")]
    else:
        lines.append(
            f"Studies in the config: {len(points_files)}, in {Path(passed).parents[1]}/studies/"
        )
    if failures:
        advice = "All figures and tables remain. Look for a fault in the code last changed."
        raise InputError("\n".join([*failures, advice, *lines]))
    write_text(passed, "\n".join(lines) + "\n")

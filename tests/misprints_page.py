"""Rewrites the part of docs/misprints.md that comes from the claims."""

import re
from pathlib import Path

from helpers import claims_table

from prwalk.paper.claims.errata import ERRATA, FORMULA, UNCHECKED, WORDING
from prwalk.tables import markdown_text

PAGE = Path(__file__).parents[1] / "docs" / "misprints.md"


def generated(claims):
    parts = []
    for heading, kind in (("Wrong formulas", FORMULA), ("Slips of wording", WORDING)):
        parts.append(f"## {heading}")
        for id, erratum in ERRATA.items():
            if erratum.kind == kind:
                parts += [
                    f"### {erratum.title}",
                    f"`{id}`. {erratum.mend}",
                    f"```math\n{erratum.printed}\n```",
                    f"```math\n{erratum.corrected}\n```",
                    f"**Example.** {erratum.example} {erratum.remark}".strip(),
                ]
    rows = [
        f"| `{row.id}` | {markdown_text(f'{row.claim} ({row.printed})')} | {row.note} |"
        for row in claims[claims.verdict == "conditional"].itertuples()
    ]
    parts += [
        "## Statements that need a condition",
        "\n".join(["| id | statement | condition |", "|---|---|---|", *rows]),
        "## What cannot be checked",
        "\n".join(f"- {item}" for item in UNCHECKED),
    ]
    return "\n\n".join(parts)


def page(claims):
    start, _, end = re.split(r"(?<=-->\n)(.*)(?=<!--)", PAGE.read_text("utf-8"), flags=re.S)
    return f"{start}\n{generated(claims)}\n\n{end}"


if __name__ == "__main__":
    PAGE.write_text(page(claims_table()), encoding="utf-8")

"""Give each claim of the paper its verdict."""

from pathlib import Path

from prwalk.paper.claims.table import CLAIMS
from prwalk.paper.claims.verdict import Row, verdict_row
from prwalk.text_tables import write_rows


def main(claims: str) -> None:
    write_rows([Row._fields, *map(verdict_row, CLAIMS)], Path(claims))

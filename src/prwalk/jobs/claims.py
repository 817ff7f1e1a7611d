"""Give each claim of the paper its verdict."""

from pathlib import Path

from prwalk.claims.table import claims_table
from prwalk.tables import write_with_markdown


def main(claims: str) -> None:
    write_with_markdown(claims_table(), Path(claims))

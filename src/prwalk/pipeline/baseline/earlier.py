"""Today's results as the baselines of format 2 can be compared with them."""

import re
from typing import Any

import pandas as pd

# The properties that their descriptions lack.
_LATER = re.compile(
    r"(log|edge|box|grid|far tick|sheet|inset|marker edge) .*|tick (?!font|labels).*"
    r"|saved on|text colour|columns|[a-z]+\..*"
)


def elements(described: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [{k: v for k, v in each.items() if not _LATER.fullmatch(k)} for each in described]


def same_caption(old: pd.DataFrame, new: pd.DataFrame) -> bool:
    """Their captions list a walk's keys in the config's order, with any defaults that it has."""

    def phrases(table: pd.DataFrame) -> list[list[str]]:
        sentences = table["caption"][0].split(". ")
        parts = (re.split(r", | and |; | ?\(|\)| has ", sentence) for sentence in sentences)
        default = re.compile(r"|.* = −?0( ?[^\d. ]+)?")
        return [sorted(part for part in each if not default.fullmatch(part)) for each in parts]

    return phrases(old) == phrases(new)

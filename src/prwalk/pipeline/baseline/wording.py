"""A review in sentences, for the terminal and for GitHub's job summary."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from prwalk import phrases
from prwalk.pipeline.baseline.change import Change
from prwalk.pipeline.baseline.parts import CLAIMS, stem
from prwalk.pipeline.baseline.review import Changed, Review
from prwalk.text_tables import markdown_rows, markdown_text

MEND = "If the changes are meant, run `snakemake accept` and commit the baseline."
_MOST_LINES, _MOST_ROWS = 5, 50


def counted(names: Collection[str]) -> str:
    """Such as `18 figures, 2 tables and the paper's verdicts`. A figure's table is part of it."""
    figures = {stem(name) for name in names if name.endswith(".png")}
    tables = {stem(name) for name in names if name != CLAIMS} - figures
    counts = [
        phrases.counted(len(each), w)
        for each, w in ((figures, "figure"), (tables, "table"))
        if each
    ]
    return listed(counts + ["the paper's verdicts"] * (CLAIMS in names)) or "nothing"


def headline(review: Review) -> str:
    if review.changed:
        matching = len(set(map(stem, review.matching)))
        differ = "differs" if len(review.changed) == 1 else "differ"
        total = phrases.counted(len(review.changed) + matching, "guarded result")
        return f"{len(review.changed)} of {total} {differ} from the baseline."
    if not review.results:
        return "The config makes nothing to compare. Add a study or a track set, or the paper."
    if review.strict and review.unguarded:
        return f"Some results are unguarded, which `strict` forbids: {counted(review.unguarded)}."
    if not review.matching:
        return "There is no baseline for these results yet. Run `snakemake accept` and commit it."
    every = "The guarded results" if review.unguarded else "All results"
    return f"{every} match the baseline: {counted(review.matching)}."


def caveats(review: Review) -> Iterator[str]:
    """All that was not compared, a sentence for each kind."""
    if review.unguarded and (review.matching or review.changed or review.strict):
        names = listed(_folders(review.unguarded, review.results))
        yield f"Unguarded until `snakemake accept` adds them to the baseline: {names}."
    if review.lost:
        yield (
            f"Files of {counted(review.lost)} were accepted, and are missing from the "
            "baseline. Were they committed? A rule in .gitignore may have kept them out."
        )
    for config in dict.fromkeys(review.of_other_configs.values()):
        parts = [part for part, each in review.of_other_configs.items() if each == config]
        names = listed([part for part in parts if part.rpartition("/plots/")[0] not in parts])
        yield f"Not compared: {names}, which the baseline has from {config}."
    yield from review.asides
    if review.other_renderer:
        reasons = dict.fromkeys(why for each in review.other_renderer.values() for why in each)
        yield (
            f"Pixels were not compared for {counted(review.other_renderer)}, drawn here with "
            f"{listed(list(reasons))}. Numbers and descriptions were."
        )
    if review.other_digits:
        yield (
            f"Pixels were compared loosely for {counted(review.other_digits)}, "
            "since rounding may differ from the baseline's in the last digits."
        )
    if review.loose_fits:
        sets = [f"{name} ({', '.join(models)})" for name, models in review.loose_fits.items()]
        yield (
            "The numbers and pixels of models with more states than the tracks need were not "
            "compared, since this processor or these libraries round otherwise than the "
            f"baseline's: {listed(sets)}."
        )
    if review.undescribed:
        yield (
            f"The baseline has no description of {counted(review.undescribed)}, so pixels were "
            "compared loosely, whatever drew them. `snakemake accept` adds the descriptions."
        )


def terminal(review: Review, report: str) -> str:
    lines = [" ".join(filter(None, [headline(review), review.cause]))]
    # One line for each study or track set comes before a second line for any.
    firsts = {_folder(name): name for name in reversed(review.changed)}.values()
    shown = sorted(review.changed, key=lambda name: name not in firsts)[:_MOST_LINES]
    lines += [
        f"  {title(n)}: {_in_brief(each)}" for n, each in review.changed.items() if n in shown
    ]
    if others := [name for name in review.changed if name not in shown]:
        lines.append(f"  Also changed: {listed([title(name) for name in others])}.")
    lines += caveats(review)
    if review.changed:
        lines += [f"See before and after in {report}", MEND]
    return "\n".join(lines)


def summary(review: Review) -> str:
    parts = [f"### {_markdown(headline(review))}", _markdown(review.cause)]
    if review.changed:
        rows = [[title(name), _in_brief(changed)] for name, changed in review.changed.items()]
        parts.append(markdown_rows([["Result", "Change"], *rows[:_MOST_ROWS]]).rstrip())
        if len(rows) > _MOST_ROWS:
            parts.append(f"The report has {len(rows) - _MOST_ROWS} more.")
        parts.append(f"`regress/report.html` shows before and after. {MEND}")
    parts += map(_markdown, caveats(review))
    return "\n\n".join(filter(None, parts)) + "\n"


def title(name: str) -> str:
    return "the paper's verdicts" if name == stem(CLAIMS) else name.removeprefix("figures/")


def listed(words: Iterable[str]) -> str:
    return phrases.listed(words, most=8)


def _in_brief(changed: Changed) -> str:
    changes: list[Change] = changed.numbers or changed.drawn
    return f"{changes[0]}" + (f"; and {len(changes) - 1} more" if len(changes) > 1 else "")


def _folders(some: list[str], every: list[str]) -> list[str]:
    """The names, with a study or a track set as one where all of it is meant."""
    rest = Counter(map(_folder, every)) - Counter(map(_folder, some))
    return list(dict.fromkeys(name if rest[_folder(name)] else _folder(name) for name in some))


def _folder(name: str) -> str:
    return "/".join(name.split("/")[:-1][:2]) + "/"


def _markdown(sentence: str) -> str:
    """Text as text, but for what stands between a pair of backticks, which is code."""
    if sentence.count("`") % 2:
        return markdown_text(sentence)
    parts = " ".join(sentence.split()).split("`")
    plain = [markdown_text(f".{part}.")[1:-1] for part in parts]
    return "`".join(
        parts[at] if at % 2 and all(parts[1:-1]) else plain[at] for at in range(len(parts))
    )

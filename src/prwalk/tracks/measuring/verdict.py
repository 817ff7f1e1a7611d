"""The verdict, in plain words."""

import math
from dataclasses import dataclass, field, replace

import pandas as pd

from prwalk.tracks.formats.spots import Caveat
from prwalk.tracks.measuring.blocks import FEWEST_BLOCKS, Blocks
from prwalk.tracks.measuring.curves import DIRECTION, curve_name
from prwalk.tracks.measuring.geometry import Steps, Tracks
from prwalk.tracks.measuring.source import Source
from prwalk.tracks.measuring.units import FILE_UNIT, FRAME, INTERVAL_UNIT, PIXEL_SIZE_UNIT

FEWEST_TURNS = 100
# Agreement up to a shorter lag says little, since the laws are fitted to lags 1 and 2.
_SHORT_LAGS = 5

_CAUSES = {
    "correlated_lengths": (
        "correlated step lengths",
        "within a track, successive lengths correlate at {:.2f}, where the model draws each afresh",
    ),
    "lengths_tied_to_turns": (
        "lengths tied to turns",
        "the size of a turn correlates at {:.2f} with the length of a step beside it, "
        "where the model draws the two independently",
    ),
    "correlated_turns": (
        "correlated turns",
        "within a track, successive turns correlate at {:.2f} in size or side, "
        "where the model draws each afresh",
    ),
    "drift": (
        "drift",
        "the tracks move one way by {:.0%} of a mean step at each step, where the model prefers "
        "no direction; if the stage or the medium moved, subtract that motion",
    ),
    "differences_between_tracks": (
        "differences between tracks",
        "{:.0%} of the variance of lengths or turns lies between tracks, where the model gives "
        "all the same laws; try each kind of track by itself",
    ),
    "localisation_noise": (
        "the signature of localisation noise",
        "successive steps oppose each other more than the later ones bear out, as they do when "
        "positions have errors or the track wobbles; try thinning the frames with `every`",
    ),
}
_DROPPED = {
    "incomplete": "without a track, a frame or a position",
    "repeated": "with the track, frame and position of another",
    "cut_off": "that the cuts left alone, or at a placeholder such as (0, 0)",
}
_UNIT_WORDS = {
    FILE_UNIT: "the unit of the file, which does not name it",
    PIXEL_SIZE_UNIT: "the length unit that pixel_size has",
    FRAME: "frames, as no frame_interval is set",
    INTERVAL_UNIT: "the time unit that frame_interval has",
}


@dataclass(frozen=True)
class Verdict:
    verdict: str
    text: list[str]
    causes: list[str] = field(default_factory=list)
    agrees_to_lag: int | None = None
    """The last lag before any curve departs from the prediction."""


def too_little_data(tracks: Tracks, steps: Steps, blocks: Blocks) -> Verdict | None:
    if steps.turns < FEWEST_TURNS:
        text = [
            f"There is too little data to judge: {_count(steps.turns, 'turn')} could be measured, "
            f"and {FEWEST_TURNS} are needed. A turn takes three consecutive frames of one track, "
            "with movement in both steps."
        ]
        if tracks.gaps > steps.count:
            text.append(
                "Most rows are more than one frame apart. If only every few frames were kept, "
                "give the frame column as `time` under `columns`."
            )
    elif blocks.effective < FEWEST_BLOCKS:
        text = [
            "There is too little data to judge: the tracks amount to "
            f"{int(blocks.effective)} of the {FEWEST_BLOCKS} independent stretches "
            "that are needed. Record more tracks, or longer ones."
        ]
    else:
        return None
    return Verdict("too little data", text)


def paper_verdict(points: pd.DataFrame, assumptions: pd.DataFrame) -> Verdict:
    """From the comparison of the curves and the table of assumptions."""
    departures = points[points["departs"]]
    agreeing = points[points["n"] < departures["n"].min()] if len(departures) else points
    lag = int(max(agreeing["n"], default=0))
    found = assumptions[assumptions["status"] == "found"]
    found = found.sort_values("effect", key=abs, ascending=False, kind="stable")

    if found.empty and departures.empty:
        verdict = "described"
        text = [
            f"The model describes these tracks up to lag {lag}, the longest that they can test.",
            "No curve departs from the prediction, and no assumption was found to fail.",
            _sensitivity(points),
        ]
    elif found.empty and lag >= _SHORT_LAGS:
        verdict = "described at short lags only"
        text = [f"The model describes these tracks up to lag {lag}, but not beyond."]
    else:
        verdict = "not described"
        text = ["The model does not describe these tracks."]
        if departures.empty:
            text.append(f"An assumption fails, though no curve clearly departs up to lag {lag}.")
        elif lag > 1:
            text.append(f"The curves agree with the prediction only up to lag {lag}.")
    if len(departures):
        text += _departures(departures)
    for cause, effect in zip(found["cause"], found["effect"], strict=True):
        name, explanation = _CAUSES[cause]
        text.append(f"Found {name}: {explanation.format(effect)}.")
    if side_effects := list(assumptions["cause"][assumptions["status"] == "side effect"]):
        names = "; ".join(_CAUSES[cause][0] for cause in side_effects)
        text.append(f"Also seen, but possibly a side effect of the drift or noise: {names}.")
    if found.empty and len(departures):
        text.append(
            "None of the six causes that are tested was found. "
            "Confinement, or a memory longer than one step, can do this."
        )
    if verdict != "described":
        text.append("So D and n_c are those of the fitted walk, and need not hold for the tracks.")
    return Verdict(verdict, text, list(found["cause"]), lag)


def _sensitivity(points: pd.DataFrame) -> str:
    """Agreement means little without the size of departure that would have shown."""
    last = points[points["quantity"] == "r2"].iloc[-1]
    return (
        f"At lag {last['n']}, a measured ⟨r²⟩ within a factor of {math.exp(last['allowed']):.2g} "
        "of the prediction counts as agreeing."
    )


def _departures(departures: pd.DataFrame) -> list[str]:
    """The first departure, and that of <r^2> at the longest lag."""
    shown = pd.concat([departures.head(1), departures[departures["quantity"] == "r2"].tail(1)])
    # A correlation of 1e-9 reads better as 0.
    exact = shown["exact"].where(shown["quantity"] != DIRECTION, shown["exact"].round(3) + 0)
    return [
        f"At lag {point.n} the measured {curve_name(point.quantity)} is {point.measured:.3g}, "
        f"against a predicted {point.exact:.3g}."
        for point in shown.assign(exact=exact.to_numpy()).drop_duplicates().itertuples()
    ]


def in_doubt(verdict: Verdict, warnings: list[Caveat]) -> Verdict:
    """The verdict with a caveat on its first sentence, and on each cause."""
    if not warnings:
        return verdict
    kinds = " and ".join(dict.fromkeys(warning.kind for warning in warnings))
    text = [
        f"{line[:-1]} (in doubt: see the warning on {kinds})."
        if i == 0 or line.startswith("Found ")
        else line
        for i, line in enumerate(verdict.text)
    ]
    return replace(verdict, text=text)


def account(tracks: Tracks, steps: Steps, source: Source) -> list[str]:
    """What was read, and what was left out."""
    columns = ", ".join(f"{label} as {role}" for role, label in source.columns.items())
    counts, units = source.counts, source.units
    files = f" from {len(source.files)} files" if len(source.files) > 1 else ""
    text = [
        f"Read {_count(len(tracks.sizes), 'track')} in {tracks.dim}D{files}, using {columns}.",
        f"There {'is' if steps.count == 1 else 'are'} {_count(steps.count, 'step')} "
        f"({steps.zeros:,} of zero length), {_count(steps.turns, 'turn')} and "
        f"{_count(tracks.gaps, 'gap')}.",
        *source.notes,
    ]
    if counts["cuts"]:
        text.append(f"Cut the tracks at {_count(counts['cuts'], 'step')} longer than max_step.")
    for reason, why in _DROPPED.items():
        if counts[reason]:
            text.append(f"Dropped {_count(counts[reason], 'row')} {why}.")
    if counts["divided"]:
        dropped = (
            f"{_count(counts['divided_tracks'], 'track')} ({_count(counts['divided'], 'row')})"
        )
        text.append(f"Dropped {dropped} with two positions in one frame.")
    length, time = (_UNIT_WORDS.get(unit, unit) for unit in (units.length, units.time))
    text.append(f"Lengths are in {length}. Times are in {time}.")
    if steps.turns:
        text.append(
            "Positions alone cannot tell the persistence p from the turn law, so A1 and A2 "
            "include both, and the fitted walk has p = 0."
        )
    return text


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"

"""Steps too long to be the walker's: spikes, false links, and lost positions written as (0, 0).

A broad law has long steps too, so length alone proves nothing. A jump is known by a sign that
honest steps lack: it leads to a placeholder, it is soon undone, or it stands apart from the tail.
"""

import numpy as np

from prwalk.model.values import Floats
from prwalk.tracks.formats.spots import Caveat, Rows, keep
from prwalk.tracks.measuring.geometry import ZERO_STEP, dot
from prwalk.tracks.measuring.ordering import since_first
from prwalk.tracks.thresholds import SMALLEST_BIAS

PLACEHOLDERS = (0, -1, -99, -999, -9999)
"""What trackers write for both x and y of a lost position."""
_FEWEST_STEPS = 10
# A step is long if it is this many times the length that 90% of ordinary steps stay under.
_LONG_FACTOR = 4
# A spike comes back to within this share of the way that it went, within so many rows.
_RETURN_SHARE = 1 / 3
_LONGEST_STAY = 20
# Among honest long steps a few are undone by chance, but not this share of them.
_SHARE_UNDONE = 0.6
# Steps stand apart if they are this many times the next, and a tail has so wide a break with a
# chance under exp(-_BREAK_WIDTH). More than _RARE_SHARE of all steps are a second kind of step,
# unless they come singly, as false links do: under _LONE_SHARE of all, and seldom _IN_A_ROW.
_BREAK_RATIO = 3
_BREAK_WIDTH = 6
_RARE_SHARE, _LONE_SHARE = 0.02, 0.1
_IN_A_ROW = 0.2
_TAIL_RANKS = 50
_LINES_SHOWN = 6


def at_placeholder(rows: Rows) -> np.ndarray:
    return (rows["x"] == rows["y"]) & np.isin(rows["x"], PLACEHOLDERS)


def never_seen(rows: Rows) -> np.ndarray:
    """The rows of tracks that never leave a placeholder, unless most others begin at one too."""
    lost, track = rows["placeholder"], rows["track"]
    first = np.flatnonzero(np.diff(track, prepend=-1))
    sizes = np.diff(first, append=len(track))
    stays = np.logical_and.reduceat(lost, first) & (sizes > 1)
    for axis in "xyz":
        if axis in rows and stays.any():
            stays &= np.logical_and.reduceat(since_first(rows, rows[axis]) == 0, first)
    others = lost[first][~stays]
    return np.repeat(stays & (2 * others.sum() < len(others)), sizes)


def strides(rows: Rows, position: Floats) -> Floats:
    """The distance per frame from each row to the next; NaN at the end of a track."""
    moves = np.diff(position)
    frames = np.where(np.diff(rows["track"]) == 0, np.diff(rows["frame"]), np.nan)
    return np.sqrt(dot(moves, moves)) / frames


def cut(rows: Rows, too_long: np.ndarray) -> None:
    """Begin a new track after each such stride, and drop the pieces that are no track.

    Those are lone points, and runs of placeholders, which would count as pauses.
    """
    piece = np.cumsum(np.append(False, too_long | (np.diff(rows["track"]) != 0)))
    was_cut = np.bincount(piece, np.append(too_long, False) | np.append(False, too_long)) > 0
    no_track = (np.bincount(piece) == 1) | (np.bincount(piece, ~rows["placeholder"]) == 0)
    rows["track"] = piece
    keep(rows, ~(was_cut & no_track)[piece])


def honest_steps_cut(stride: Floats, longest: float) -> list[Caveat]:
    """Jumps stand well above a `max_step`. Steps just above it are the walkers' own."""
    cut_squares = np.sum(stride[(stride > longest) & (stride < 1.5 * longest)] ** 2)
    kept = stride[stride <= longest]
    below = np.sum(kept > longest / 1.5)
    if below < _FEWEST_STEPS or cut_squares <= SMALLEST_BIAS * np.sum(kept**2):
        return []
    text = (
        f"`max_step: {longest:g}` cuts {np.sum(stride > longest):,} steps, many of them hardly "
        "longer than those that it keeps, so speed and D come out too low. Raise it."
    )
    return [Caveat("dropped", text)]


def longest_honest(rows: Rows, position: Floats, stride: Floats) -> float | None:
    """A `max_step` that cuts the jumps, if there are any."""
    known = np.isfinite(stride)
    if not known.any():
        return None
    length = np.where(known & (stride > ZERO_STEP * stride[known].mean()), stride, 0.0)
    lost = rows["placeholder"]
    arrives, leaves = (length > 0) & lost[1:], (length > 0) & lost[:-1]
    undone = _undone(position, length)
    ordinary = length[(length > 0) & ~(arrives | leaves | undone)]
    if len(ordinary) < _FEWEST_STEPS:
        return None
    long = _LONG_FACTOR * np.quantile(ordinary, 0.9)
    falling = np.sort(length[length > 0])[::-1]

    # Tracks may begin at the origin, and on a grid return to it, but by steps like any other.
    jumps = [
        length[side & (length > long)].min()
        for side in (arrives, leaves)
        if side.any() and np.median(length[side]) > long
    ]
    undone |= _undone_later(rows, position, length > long)
    jumps += _spikes(length, undone, long) + _beyond_the_tail(length, falling, long)
    if not jumps:
        return None
    shortest = min(jumps)
    below = falling[falling < shortest][0]
    limit = min(np.sqrt(shortest * below), 3 * below)
    rounded = (float(f"{limit:.{digits}g}") for digits in range(2, 17))
    return next((value for value in rounded if below <= value < shortest), float(below))


def warning(rows: Rows, stride: Floats, limit: float, unit: str, files: list[str]) -> Caveat:
    """`files` holds the file of each `owner`."""
    found = np.flatnonzero(stride > limit)
    places: dict[str, list[int]] = {}
    for row in found[np.argsort(-stride[found], kind="stable")[:_LINES_SHOWN]] + 1:
        # Of a step's two ends, the one to look at is a placeholder, or the tip of a spike.
        row -= rows["placeholder"][row - 1] or (row > 1 and stride[row - 2] > limit)
        places.setdefault(files[rows["owner"][row]], []).append(rows["line"][row])
    where = "; ".join(
        f"{file}, line{'s' * (len(set(lines)) > 1)} {', '.join(map(str, sorted(set(lines))))}"
        for file, lines in places.items()
    )
    share = np.sum(stride[found] ** 2) / np.nansum(stride**2)
    lost = rows["placeholder"][np.append(found, found + 1)].any()
    cause = "lost positions written as (0, 0) or the like" if lost else "faults of the tracking"
    setting = np.format_float_positional(limit, trim="-")
    count = "One step looks" if len(found) == 1 else f"{len(found):,} steps look"
    return Caveat(
        "jumps",
        f"{count} like {cause}: the longest is {stride[found].max():.3g} ({unit}), and in all "
        f"that is {share:.0%} of ⟨l²⟩. See {where}. Unless the motion is real, "
        f"D and the verdict are wrong; set `max_step: {setting}` to cut the tracks there.",
    )


def _undone(position: Floats, length: Floats) -> np.ndarray:
    """The steps out to a point and back from it."""
    across = position[:, 2:] - position[:, :-2]
    tips = np.sqrt(dot(across, across)) < _RETURN_SHARE * np.minimum(length[1:], length[:-1])
    return np.append(tips, False)[: len(length)] | np.append(False, tips)[: len(length)]


def _undone_later(rows: Rows, position: Floats, is_long: np.ndarray) -> np.ndarray:
    """The long steps that the next long one takes back, after a stay in the wrong place."""
    steps = np.flatnonzero(is_long)
    moves = position[:, steps + 1] - position[:, steps]
    squares, both = dot(moves, moves), moves[:, 1:] + moves[:, :-1]
    pairs = dot(both, both) < _RETURN_SHARE**2 * np.minimum(squares[1:], squares[:-1])
    pairs &= (np.diff(steps) <= _LONGEST_STAY) & (np.diff(rows["track"][steps]) == 0)
    return np.isin(np.arange(len(is_long)), [steps[:-1][pairs], steps[1:][pairs]])


def _spikes(length: Floats, undone: np.ndarray, long: float) -> list[float]:
    """The shortest of the longest steps, down to where they are still mostly spikes."""
    steps = np.flatnonzero(length > long)
    steps = steps[np.argsort(-length[steps])]
    count = np.cumsum(undone[steps])
    mostly = undone[steps] & (count >= _SHARE_UNDONE * np.arange(1, len(steps) + 1)) & (count > 1)
    steps = steps[: np.flatnonzero(mostly).max(initial=-1) + 1]
    matters = np.sum(length[steps] ** 2) > SMALLEST_BIAS * np.sum(length**2)
    return [length[steps[-1]]] if matters else []


def _beyond_the_tail(length: Floats, falling: Floats, long: float) -> list[float]:
    """The shortest step above a break in the sorted lengths.

    In a power-law tail, k log(l_k / l_k+1) is exponential with the same mean at each rank k
    (Rényi's representation), and lighter tails have smaller breaks at the top than below it. So
    the mean over the next ranks says how wide an honest break can be.
    """
    most, tail = max(2, int(_LONE_SHARE * len(falling))), min(_TAIL_RANKS, 4 + len(falling) // 10)
    top = falling[: most + tail + 1]
    ratios = top[:-1] / top[1:]
    breaks = np.arange(1, len(top)) * np.log(ratios)
    return [
        top[k]
        for k in np.flatnonzero((ratios[:most] > _BREAK_RATIO) & (top[:most] > long))
        if breaks[k] > _BREAK_WIDTH * breaks[k + 1 : k + 1 + tail].mean()
        and (
            k < max(2, int(_RARE_SHARE * len(falling)))
            or np.sum(np.minimum(length[1:], length[:-1]) >= top[k]) < _IN_A_ROW * (k + 1)
        )
    ]

"""How often the plain answer is right, and how often tracks are warned of.

python benchmarks/answers.py [SEEDS] [FIRST_SEED] [WORD...]

docs/tracks-method.md has the figures. WORD picks the cases whose names hold it.
"""

import os
import sys
from collections import Counter
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path.append(str(Path(__file__).parents[1] / "tests"))

from simulated_recordings import CASES

from prwalk.tracks.fitting.selection import Selection
from prwalk.tracks.measuring.analysis import examine
from prwalk.tracks.settings import TrackSet

# Lower seeds helped to shape the rules, so they are no test of them.
FIRST_SEED = 40_000


def main(seeds: int, first: int, words: list[str]) -> None:
    print("| Simulated | Right | Early | Unclear | Wrong | Covered | Warnings |")
    print("|---" * 7 + "|")
    for number, (name, case) in enumerate(CASES.items()):
        if words and not any(word in name for word in words):
            continue
        named, given, covered, warned = (Counter[str]() for _ in range(4))
        for seed in range(first, first + seeds):
            settings = TrackSet(file="table", **case.settings)
            analysis, source = examine(settings, seed, case.table([number, seed]))
            # The paper's walk may give the D that the curve leaves open, and for persistent tracks
            # another model may. Those with states would take hours.
            Selection(analysis, seed, ["paper", "noisy"] * analysis.reading.persistent)
            named["early" if case.is_early(analysis.reading) else analysis.reading.motion] += 1
            warned.update({warning.kind for warning in source.warnings})
            truth = case.true_values(analysis.reading)
            for quantity, (_, low, high) in analysis.reading.values.items():
                if quantity in truth:
                    given[quantity] += 1
                    covered[quantity] += low <= truth[quantity] <= high
                elif quantity == "noise" and case.motion and "grid" not in name:
                    given["false noise"] += 1
        counts = [named.pop(each, 0) for each in (case.motion, "early", "unclear")]
        motion = [*counts, listed(named) or 0] if case.motion else [""] * 4
        covers = ", ".join(f"{each} {covered[each]}/{given[each]}" for each in sorted(given))
        print("|", " | ".join(map(str, [name, *motion, covers, listed(warned)])), "|", flush=True)


def listed(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.most_common())


if __name__ == "__main__":
    given = sys.argv[1:]
    main(int(given[0]) if given else 20, int(given[1]) if given[1:] else FIRST_SEED, given[2:])

"""Telling many curves apart: by panels, by a legend while they are few, or else a colour bar."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from prwalk.experiment.settings import PALETTE
from prwalk.plotting.axis import Axis
from prwalk.plotting.style import COLOURS
from prwalk.studies.chart import Chart, key_axis, places
from prwalk.studies.words import Words


def colour_code(written: str) -> str:
    return COLOURS[PALETTE.index(written)] if written in PALETTE else written


class Families:
    """A chart's cases as small multiples: one key sets the colour, and the others the panel.

    The walk's name counts as a key. On a map, every case is a panel.
    """

    def __init__(self, chart: Chart) -> None:
        self.chart, cases = chart, chart.cases
        texts = pd.DataFrame([{"walk": case.label, **case.written} for case in cases])
        counts = texts.nunique()
        dashed = [key for key in texts if key == getattr(chart.plot, "dashed_by", None)]
        varied = [key for key in texts if counts[key] > 1 and key not in dashed]
        swept = [key for key in varied if key != "walk"]
        few = (
            len(texts.drop(columns=dashed).drop_duplicates())
            if "state" in texts
            else counts.drop(dashed).prod()
        )
        if chart.is_map:
            self.coloured = []
        elif len({*swept} - {"state"}) < 2 and few <= len(COLOURS):
            self.coloured = varied or ["walk"] * (dashed != ["walk"])
        else:
            self.coloured = [max([*swept, "walk"], key=counts.get)]
        self.panelled = [key for key in varied if key not in self.coloured]
        plain = Words(chart.study)
        self.named = [*self.coloured * bool(varied or not dashed), *dashed]
        """The keys that the legend gives."""
        self.panel, self.look, self.dash, self.entry = (
            pd.factorize(np.array(self.names(plain, keys), object))[0]
            for keys in (self.panelled, self.coloured, dashed, self.named)
        )
        self.has_bar = self.look.max() >= max(len(COLOURS), len(chart.plot.colours))

    def names(self, words: Words, keys: Sequence[str]) -> list[str]:
        """Each case by its values of these keys."""
        return [
            ", ".join(
                words.own(case.label) if key == "walk" else words.setting(key, case.written[key])
                for key in keys
                if key != "state" or case.written[key]
            )
            for case in self.chart.cases
        ]

    def colours(self, usual: Sequence[str], shared: Sequence[int] = ()) -> list[str]:
        """Each case's: the plot's choice, else the study's for its walk, else a free one.

        `shared` numbers each case among the curves of all plots that have one legend.
        """
        chart = self.chart
        chosen = dict(enumerate(map(colour_code, chart.plot.colours)))
        for look, case in zip(self.look, chart.cases, strict=True):
            if self.coloured == ["walk"] and case.label in chart.study.colours:
                chosen.setdefault(look, colour_code(chart.study.colours[case.label]))
        taken = {colour.lower() for colour in chosen.values()}
        free = [colour for colour in usual if colour.lower() not in taken] or usual
        places = dict(zip(self.look, shared, strict=False))
        for place, look in enumerate(sorted({*self.look} - {*chosen})):
            place = places.get(look, place)
            chosen[look] = free[place % len(free)]
        return [chosen[look] for look in self.look]

    def bar(self) -> tuple[Axis, list[float]]:
        """The colour bar, and each case's place on it."""
        study, words, key = self.chart.study, self.chart.words, self.coloured[0]
        if key not in study.sweep or not study.is_number(key):
            names = list(dict.fromkeys(self.names(words, self.coloured)))
            axis, shades = Axis("", names=names), list(self.look)
        else:
            axis = key_axis(words, key, study.plotted(self.chart.plot)[key])
            shades = places(study, key, [case.given[key] for case in self.chart.cases])
            shades = list(np.degrees(shades)) if study.in_degrees(key) else shades
        label = self.chart.plot.colour_label
        return replace(axis, label=words.own(label) if label else axis.label).around(
            shades, 0
        ), shades

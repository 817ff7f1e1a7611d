"""What the fits show, in plain words."""

import math
from typing import Any

from prwalk.tracks.fitting import judging
from prwalk.tracks.fitting.judging import FACTOR, LEAST_LAG
from prwalk.tracks.fitting.observations import MOMENTS
from prwalk.tracks.fitting.selection import Selection, count_states
from prwalk.tracks.measuring.curves import curve_name
from prwalk.tracks.measuring.units import Units

_OPEN = {
    "D": "The data leave D open",
    "persistence_time": "The data leave the persistence time open",
    "noise": "No noise is resolved",
}


def headline(selection: Selection, units: Units) -> str:
    """The best model and the D that the tracks support, or else how the models fail."""
    judgements, best, transport = selection.judgements, selection.best, selection.for_transport
    if not selection.names:
        return "No model was asked for."
    if not judgements:
        return f"No model could be fitted: {next(iter(selection.failures.values()))}."
    if best:
        text = f"The simplest model that holds is {best}, up to lag {judgements[best].lag}."
    elif transport:
        lag, reach = judgements[transport].lag, judgements[transport].r2_lag
        text = (
            f"No model holds at every lag; {transport} holds up to lag {lag}."
            if judgements[transport].verdict == judging.SHORT_LAGS
            else f"No model holds in full; {transport} predicts ⟨r²⟩ up to lag {reach}."
        )
    elif untested := [
        name for name, each in judgements.items() if each.verdict == judging.UNTESTED
    ]:
        return (
            "No model is shown to hold, and no D is supported: the tracks are too few or too short "
            f"to test {', '.join(untested)} up to lag {LEAST_LAG}."
        )
    else:
        closest = min(judgements, key=lambda name: judgements[name].misfit)
        reasons = _r2_failure(selection, closest) or _failures(selection, closest)[0]
        return f"No model holds, and no D is supported. The closest is {closest}. {reasons}"
    return f"{text} {_diffusion(selection, str(transport), units)}"


def describe(selection: Selection, name: str, units: Units) -> list[str]:
    if name in selection.failures:
        return [f"Not fitted: {selection.failures[name]}."]
    fit, judgement = selection.fits[name], selection.judgements[name]
    text = []
    if judgement.lag >= LEAST_LAG:
        text.append(f"All curves agree up to lag {judgement.lag}.")
    elif judgement.r2_lag >= LEAST_LAG:
        text.append(f"⟨r²⟩ agrees up to lag {judgement.r2_lag}.")
    if failures := _failures(selection, name):
        text += failures
    elif judgement.verdict != judging.HOLDS:
        curve, factor = ("⟨r⁴⟩", FACTOR**2) if judgement.r2_lag >= LEAST_LAG else ("⟨r²⟩", FACTOR)
        text.append(
            f"No curve clearly departs, but the tracks cannot show that {curve} is right to "
            f"a factor of {factor:g} up to lag {LEAST_LAG}."
        )
    if judgement.r2_lag >= LEAST_LAG and not judgement.diffusive:
        text.append("Its D is an extrapolation beyond the lags that were confirmed.")
    if name == "noisy":
        text += [
            f"{words}: {_amount(selection, name, quantity, units)}."
            for quantity, words in _OPEN.items()
            if fit.values[quantity].open and not math.isnan(fit.values[quantity].low)
        ]
    fewer = selection.fits.get("paper" if name == "states2" else f"states{count_states(name) - 1}")
    if name != selection.best and fewer and fewer.values["bic"].value < fit.values["bic"].value:
        text.append("By the BIC one state fewer is enough, so these states mean little.")
    return text + fit.notes


def about_states(selection: Selection) -> str:
    """How far the decoded states can be taken."""
    if not (name := selection.for_states):
        return ""
    if name == selection.best:
        return f"The states are those of {name}, the simplest model that holds."
    if selection.best:
        return f"The states of {name} are not needed: {selection.best} holds without them."
    return (
        f"The states are those of {name}, whose verdict is “{selection.judgements[name].verdict}”. "
        "They sort the steps, but need not be states of the walker."
    )


def _diffusion(selection: Selection, name: str, units: Units) -> str:
    amount = _amount(selection, name, "D", units)
    about = " about the drift" * ("drift" in selection.fits[name].walk)
    if failure := _r2_failure(selection, name):
        verb = "does" if selection.judgements[name].against_d["departs"].any() else "may"
        return f"Its D{about}, {amount}, {verb} not hold at long times. {failure}"
    diffusion = selection.fits[name].values["D"]
    if diffusion.value == math.inf and not diffusion.low < math.inf:
        return "The motion is ballistic, so it has no D."
    if diffusion.open and not math.isnan(diffusion.low):
        text = f"The data leave D{about} open: {amount}."
    else:
        text = f"It gives D = {amount}{about}."
    if not selection.judgements[name].diffusive:
        text += " The motion is not yet diffusive at that lag, so D is an extrapolation."
    return text


def _amount(selection: Selection, name: str, quantity: str, units: Units) -> str:
    value, low, high = units.convert(quantity, selection.fits[name].values[quantity])
    symbol = units.of_quantity(quantity)
    if high == math.inf:
        if 0 < low < math.inf:
            return f"at least {low:.3g} {symbol}"
        return f"{value:.3g} {symbol} with no upper bound" if value < math.inf else "without bound"
    if low <= 1e-6 * high:
        return f"at most {high:.3g} {symbol}"
    interval = "" if math.isnan(low) else f" (95%: {low:.3g} to {high:.3g})"
    return f"{value:.3g} {symbol}{interval}"


def _failures(selection: Selection, name: str) -> list[str]:
    """The first departure of each curve, and the assumptions that fail."""
    first = selection.judgements[name].departures.drop_duplicates("quantity")
    text = [f"{_departure(point)}." for point in first.itertuples()]
    if causes := selection.fits[name].unexplained:
        text.append(f"It has no room for what was found: {', '.join(causes).replace('_', ' ')}.")
    return text


def _r2_failure(selection: Selection, name: str) -> str:
    departures = selection.judgements[name].against_d
    if departures.empty:
        return ""
    # The worst point that departs, or else the worst of those in doubt.
    worst = max(departures.itertuples(), key=lambda point: (point.departs, abs(point.excess)))
    cause = "confinement" if worst.excess < 0 else "a longer memory or directed motion"
    return f"{_departure(worst)}; {cause} can do this."


def _departure(point: Any) -> str:
    measured = f"At lag {point.n} the measured {curve_name(point.quantity)} is"
    if point.quantity in MOMENTS:
        return f"{measured} {math.exp(point.excess):.3g} times the prediction"
    return f"{measured} {point.measured:z.2f}, against a predicted {point.exact:z.2f}"

"""What a figure shows, read back from its artists, and the closed forms to hold it against."""

import re
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure


@contextmanager
def kept_figures():
    """Jobs in this block render nothing. It gives a function from a job's file to its figure."""
    kept = []

    def keep(figure, path, **_):
        Path(path).write_text(str(len(kept)))
        kept.append(figure)

    with mock.patch.object(Figure, "savefig", keep):
        yield lambda path: kept[int(Path(path).read_text())]


def panels(figure):
    """Each pair of axes, followed by its insets."""
    return [each for axes in figure.axes for each in (axes, *axes.child_axes)]


def _plotted(axes):
    return [each for each in axes.lines if each.get_transform() == axes.transData]


def curves(axes):
    """The points of each line. Guides across the whole panel are left out."""
    return [each.get_xydata() for each in _plotted(axes) if each.get_linestyle() != "None"]


def symbols(axes):
    """The points of each set of symbols."""
    found = [each.get_xydata() for each in _plotted(axes) if each.get_linestyle() == "None"]
    return [each for each in found if len(each)]


def bars(axes):
    """For each set of upright bars, rows of x, the lower end and the upper end."""
    sets = [each.get_segments() for each in axes.collections if isinstance(each, LineCollection)]
    sets = [np.array([ends for ends in each if len(ends) == 2]) for each in sets]
    return [np.column_stack([each[:, 0], each[:, 1, 1]]) for each in sets if len(each)]


def xy(*columns):
    return np.column_stack(np.broadcast_arrays(*columns)).astype(float)


def same(found, true, rtol=1e-7, atol=1e-9):
    """Equal shapes too, which NumPy's own test would broadcast."""
    found, true = np.asarray(found, float), np.asarray(true, float)
    assert found.size and (true.ndim == 0 or found.shape == true.shape), (found.shape, true.shape)
    np.testing.assert_allclose(found, true, rtol=rtol, atol=atol)


def among(found, true, rtol=1e-6):
    """Whether one of the arrays that were found is the true one."""
    return any(
        np.shape(each) == np.shape(true) and np.allclose(each, true, rtol, 1e-9, equal_nan=True)
        for each in found
    )


def numbers(text):
    """Those that a caption or a label states, as in 1,200, −0.5, 10⁻³ or 2×10⁵."""
    raised, found = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"), []
    plain = r"(?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?"
    for number, power in re.findall(rf"({plain})((?:×10)?[⁻⁰¹²³⁴-⁹]+)?", text.replace("−", "-")):
        value = float(number.replace(",", ""))
        exponent = int(power.removeprefix("×10").translate(raised) or 1)
        bare = np.sign(value) * abs(value) ** exponent
        found.append(value * 10.0**exponent if "×" in power else bare)
    return found


def states(text, *values, rtol=1e-3):
    """Whether the text has these numbers, in this order."""
    stated = iter(numbers(text))
    return all(any(np.isclose(each, value, rtol, 0) for each in stated) for value in values)


def ticks_are_true(axis):
    labels = [numbers(each.get_text()) for each in axis.get_ticklabels()]
    return len(labels) > 1 and among([np.array(labels)], axis.get_ticklocs()[:, None])


def msd(n, a, length=1, spread=1):
    """Eq. 21, for the mean `a` of exp(i turn), the mean step `length`, and λ = `spread`."""
    n = np.asarray(n, float)
    memory = a / (1 - a) * (n - (1 - (a + 0j) ** n) / (1 - a))
    return length**2 * (spread * n + 2 * np.real(memory))


def diffusion(a, length=1, spread=1, dim=2):
    """The late slope of `msd`, over 2 dim."""
    return length**2 * (spread + 2 * np.real(a / (1 - a))) / (2 * dim)


def crossover(a, spread=1):
    """Where the linear term of `msd` equals its decaying one, by bisection."""
    slope, start = 4 * diffusion(a, 1, spread), 2 * np.abs(a / (1 - a) ** 2)
    low, high = 0 * slope, start / slope
    for _ in range(70):
        n = (low + high) / 2
        is_late = slope * n > start * np.abs(a) ** n
        low, high = np.where(is_late, low, n), np.where(is_late, n, high)
    return low

"""Times, units and bins as people write them, against values worked by hand."""

import numpy as np
import pandas as pd
import pytest
from drawn import same

from prwalk import Walk, fit_tracks


@pytest.mark.parametrize(
    ("start", "seconds", "written", "settings"),
    [
        ("2024-02-28 11:00", 2400, "%Y-%m-%d %H:%M:%S", {}),
        ("2024-02-28 11:00", 2400, "%m/%d/%Y %I:%M %p", {}),
        ("2024-02-28 11:00", 2400, "%d.%m.%y %H:%M", {}),
        ("1999-12-31 11:00", 2400, "%d/%m/%y %H:%M", {}),
        ("2024-02-28 11:00", 2400, "%d %b %Y %H:%M", {}),
        ("2024-03-01 11:00", 2400, "%d/%m/%Y %H:%M", {"date_order": "dmy"}),
        ("2024-03-01 11:00", 2400, "%m/%d/%Y %H:%M", {"date_order": "mdy"}),
        ("2024-03-01 23:50", 25, "%H:%M:%S", {}),
        ("2024-03-01 11:59:50", 0.75, "%H:%M:%S.%f", {}),
        ("2024-03-01 00:00:50", 0.75, "%M:%S.%f", {}),
    ],
)
def test_a_steady_run_has_its_speed_by_any_clock(start, seconds, written, settings):
    """The clocks pass noon, midnight, a leap day or the end of a century."""
    times = pd.date_range(start, periods=60, freq=pd.Timedelta(seconds=seconds))
    same(speed(times.strftime(written), **settings), 5 / seconds)


@pytest.mark.parametrize("written", ["%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M "])
def test_a_change_of_time_zone_takes_no_time(written):
    zones = [("+05:30", 330), ("-03:30", -210), ("+01:00", 60)] * 20
    times = pd.date_range("2024-03-28 11:00", periods=60, freq="40min")
    local = [
        (time + pd.Timedelta(minutes=minutes)).strftime(written) + zone
        for time, (zone, minutes) in zip(times, zones, strict=True)
    ]
    same(speed(local), 5 / 2400)


def speed(times, **settings):
    """Per second, of ten tracks that each go 5 along an arc from one of these times to the next."""
    z = np.cumsum(5 * np.exp(0.02j * np.outer(range(1, 11), range(len(times)))), axis=1).ravel()
    table = {"track": np.repeat(range(10), len(times)), "time": np.tile(times, 10)}
    table = pd.DataFrame(table | {"x": z.real, "y": z.imag})
    fits = fit_tracks(table, models=["paper"], subtract_drift=False, **settings)
    assert fits.units["speed"].endswith("/s")
    return fits.models.set_index("quantity").value["speed"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("content", "keys", "edges", "weights"),
    [
        ("length,count\n1,3\n2,1\n4,2\n", {"edges": "lower"}, [1, 2, 4, 8], [3, 1, 2]),
        ("length,count\n2,3\n4,1\n8,2\n", {"edges": "upper"}, [1, 2, 4, 8], [3, 1, 2]),
        ("length,count\n1,3\n4,1\n7,2\n", {"edges": "lower"}, [1, 4, 7, 10], [3, 1, 2]),
        ("length,count\n1,3\n4,1\n7,2\n", {"edges": "upper"}, [0, 1, 4, 7], [3, 1, 2]),
        ("low,high,density\n0,1,0.4\n1,4,0.2\n", {}, [0, 1, 4], [0.4, 0.6]),
        ("length,bin width,count\n1,2,3\n4,4,1\n", {}, [0, 2, 6], [3, 1]),
        ("length,bin width,count\n0,2,3\n2,4,1\n", {"edges": "lower"}, [0, 2, 6], [3, 1]),
        ("length,bin width,count\n2,2,3\n6,4,1\n", {"edges": "upper"}, [0, 2, 6], [3, 1]),
    ],
)
def test_a_histogram_gives_the_moments_of_its_bins(content, keys, edges, weights, tmp_path):
    (file := tmp_path / "steps.csv").write_text(content)
    step = {"law": "discrete", "file": str(file), **keys}
    found = Walk.from_dict({"step": step, "turn": {"law": "isotropic"}}).step
    mean, square = (
        np.average(np.diff(np.power(edges, k)) / (k * np.diff(edges)), weights=weights)
        for k in (2, 3)
    )
    same([found.mean_length, found.heterogeneity], [mean, square / mean**2])


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 2, 1, 0], [2, 0, 3, 1]])
def test_points_on_a_density_are_weighed_by_the_trapezoid_rule_in_any_order(tmp_path, order):
    x, density = np.array([1, 2, 4, 9.0]), np.array([0.1, 0.4, 0.2, 0.02])
    table = pd.DataFrame({"length": x, "density": density}).iloc[order]
    table.to_csv(file := tmp_path / "steps.csv", index=False)
    step = {"law": "discrete", "file": str(file), "density": True}
    walk = Walk.model_validate({"step": step, "turn": {"law": "isotropic"}})
    same(walk.step.mean_length, np.trapezoid(x * density, x) / np.trapezoid(density, x))

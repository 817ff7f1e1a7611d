"""Longitude and latitude as metres on a plane."""

from collections.abc import Callable

import numpy as np

from prwalk.errors import InputError
from prwalk.tracks.formats.spots import Rows

# At this distance from its centre the projection stretches a step by up to 0.9%.
MAX_RADIUS = 1_500_000

Fault = Callable[[int, str], InputError]
"""The error for a row."""


def project(rows: Rows, fault: Fault) -> str:
    """Replace x and y by metres east and north of the median position, and say so."""
    from pyproj import Proj  # Few sets need it, and it is slow to import.

    longitude, latitude = rows["x"], rows["y"]
    if (beyond := (np.abs(longitude) > 360) | (np.abs(latitude) > 90)).any():
        row = int(np.argmax(beyond))
        raise fault(
            row,
            f"({longitude[row]:g}, {latitude[row]:g}) is no longitude and latitude in degrees; "
            "remove the row, or if the columns hold lengths, name them x and y",
        )
    # Medians of unit vectors: neither the date line nor a false fix moves them.
    around = np.cos(np.radians(latitude)) * np.exp(1j * np.radians(longitude))
    middle = np.median(around.real) + 1j * np.median(around.imag)
    east = np.degrees(np.angle(middle))
    north = np.degrees(np.arctan2(np.median(np.sin(np.radians(latitude))), abs(middle)))
    plane = Proj(proj="aeqd", ellps="WGS84", lon_0=east, lat_0=north)
    rows["x"], rows["y"] = plane(longitude, latitude)
    return (
        "Longitude and latitude were projected to metres "
        f"(azimuthal equidistant on WGS 84, about longitude {east:.3f} and latitude {north:.3f})."
    )


def check_extent(distance: np.ndarray, fault: Fault) -> None:
    """`distance` is each row's from the centre, in metres."""
    if distance[row := int(np.argmax(distance))] > MAX_RADIUS:
        raise fault(
            row,
            f"this position is {distance[row] / 1000:,.0f} km from the middle of the set, and a "
            f"plane holds only {MAX_RADIUS / 1000:,.0f} km to within 1%; "
            "make a set for each region, or if it is a false fix, cut it off with `max_step`",
        )

"""From latitude, longitude and altitude to metres east, north and up, on the WGS 84 ellipsoid."""

import numpy as np

from et_core.arrays import Floats

_EQUATORIAL_RADIUS = 6_378_137.0
_FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)
_REFINEMENTS = 5  # Each makes the error of a latitude 150 times smaller.


def east_north_up(fixes: Floats, datum: Floats) -> Floats:
    """Return where `fixes` (..., 3) are, in the plane that touches the Earth at `datum` (3,).

    Both hold latitude and longitude in degrees, and altitude in metres. The result is exact at
    any distance, so level ground falls away from the datum: by 8 cm at 1 km.
    """
    local: Floats = (_earth_centred(fixes) - _earth_centred(datum)) @ _axes(datum)
    return local


def fix_at(local: Floats, datum: Floats) -> Floats:
    """The inverse of `east_north_up`, for one point (3,) near the Earth's surface."""
    x, y, z = _earth_centred(datum) + _axes(datum) @ local
    across, latitude = np.hypot(x, y), np.radians(datum[0])
    for _ in range(_REFINEMENTS):
        radius = _EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
        above = z + _ECCENTRICITY_SQUARED * radius * np.sin(latitude)
        latitude = np.arctan2(above, across)
    return np.array([*np.degrees([latitude, np.arctan2(y, x)]), np.hypot(above, across) - radius])


def _axes(datum: Floats) -> Floats:
    """Return east, north and up at the datum, as columns."""
    latitude, longitude = np.radians(datum[:2])
    east = np.array([-np.sin(longitude), np.cos(longitude), 0.0])
    up = _vertical(latitude, longitude)
    return np.column_stack([east, np.cross(up, east), up])


def _earth_centred(fixes: Floats) -> Floats:
    latitude, longitude = np.radians(fixes[..., 0]), np.radians(fixes[..., 1])
    # The length of the vertical, from the surface down to the Earth's axis.
    radius = _EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    points: Floats = (radius + fixes[..., 2])[..., None] * _vertical(latitude, longitude)
    points[..., 2] -= _ECCENTRICITY_SQUARED * radius * np.sin(latitude)
    return points


def _vertical(latitude: Floats, longitude: Floats) -> Floats:
    across = np.cos(latitude)
    return np.stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)], -1)

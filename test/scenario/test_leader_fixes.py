"""Recorded leaders in latitude and longitude: CSV as people save it, GPX and bags."""

import re
from datetime import datetime, timedelta

import numpy as np
import pytest
from leader_bags import Bag
from leader_samples import masses, read, saved

from et_core.errors import InputError
from et_core.geodesy import east_north_up

TIMES = np.arange(0, 30.001, 0.25)
#: A climbing bend of 60 m, in metres east, north and up.
PATH = np.c_[40 * np.sin(TIMES / 20), 40 * (1 - np.cos(TIMES / 20)), TIMES / 10]
#: Metres in a degree at 45° of latitude, from the usual tables. The fixes are south and west.
FIXES = PATH[:, [1, 0, 2]] / [111_131.75, 78_846.81, 1] + [-45, -72.5, 10]
START = datetime(2024, 3, 7, 12, 59, 45)


def log(header="time,latitude,longitude,altitude", row="{t},{lat:.9f},{lon:.9f},{alt:.3f}"):
    lines = [header] if header else []
    for t, (lat, lon, alt) in zip(TIMES, FIXES, strict=True):
        values = {"t": t, "at": START + timedelta(seconds=t), "lat": lat, "lon": lon, "alt": alt}
        lines.append(row(**values) if callable(row) else row.format(**values))
    return "\n".join(lines) + "\n"


def dated(spelling):
    return log(row="{at:" + spelling + "},{lat:.9f},{lon:.9f},{alt:.3f}")


def sexagesimal(degrees):
    minutes, seconds = divmod(abs(degrees) * 3600, 60)
    return f"{minutes // 60:.0f}°{minutes % 60:02.0f}'{seconds:.6f}\""


def gpx(point=None):
    point = point or "<ele>{alt:.3f}</ele><time>{at:%Y-%m-%dT%H:%M:%S.%f}Z</time>"
    start = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">'
    )
    start += '<metadata><time>2030-01-01T00:00:00Z</time></metadata><wpt lat="1" lon="2"/>'
    points = log("", '<trkpt lat="{lat:.9f}" lon="{lon:.9f}">' + point + "</trkpt>")
    return f"{start}<trk><trkseg>\n{points}</trkseg></trk></gpx>\n"


LOGS = {
    "plain": log(),
    "short names": log("Time (s),Lng,LAT,Alt [m],Sats", "{t},{lon:.9f},{lat:.9f},{alt:.3f},9"),
    "a title and semicolons": "Flight 3, 7 March\n\n" + log().replace(",", ";").replace(".", ","),
    "degrees and feet": log(
        "UTC,Latitude (°),Longitude (deg),altitude(feet)",
        lambda t, at, lat, lon, alt: f"{at:%X.%f},{lat:.9f},{lon:.9f},{alt / 0.3048:.3f}",
    ),
    "counts of an autopilot": log(
        "time_usec,lat,lon,alt_mm,fix_type",
        lambda t, at, lat, lon, alt: f"{t * 1e6:.0f},{lat * 1e7:.0f},{lon * 1e7:.0f},{alt * 1e3},3",
    ),
    "radians": log(
        "t,lat [rad],lon [rad],height",
        lambda t, at, lat, lon, alt: f"{t},{np.radians(lat)},{np.radians(lon)},{alt}",
    ),
    "hemispheres": re.sub(r"-(45|44|72)(\.\d+)", lambda m: m[0][1:] + "SW"[m[1] == "72"], log()),
    "minutes and seconds": log(
        row=lambda t, at, lat, lon, alt: f"{t},{sexagesimal(lat)}S,{sexagesimal(lon)}W,{alt}"
    ),
    "no fix at first": log().replace("\n", "\n-2,0,0,0\n-1,,,\n", 1),
    "a status": log(
        "%time,field.status.status,field.latitude,field.longitude,field.altitude\n-1,-1,10,10,0",
        "{t},0,{lat:.9f},{lon:.9f},{alt:.3f}",
    ),
    "a date and a time": log(
        "Date,Time (UTC),Lat,Lon,Ele", "{at:%d/%m/%Y,%X.%f},{lat:.9f},{lon:.9f},{alt:.3f}"
    ),
    "day first": dated("%d.%m.%Y %X.%f"),
    "month first": dated("%m/%d/%y %I:%M:%S.%f %p"),
    "a month's name": dated("%d-%b-%Y %X.%f"),
    "hhmmss": dated("%H%M%S.%f"),
    "GPX": gpx(),
    "GPX in UTF-16": gpx().encode("utf-16"),
    "GPX with no end": gpx().partition("</trkseg>")[0] + '<trkpt lat="-4',
}


def assert_on_path(trace, axes=3, tolerance=0.02):
    assert trace.duration == pytest.approx(30)
    assert np.abs(trace.at(TIMES)[0][:, :axes] - PATH[:, :axes]).max() < tolerance


def test_known_points_on_the_ellipsoid():
    equator, pole = 6_378_137.0, 6_356_752.314245
    found = east_north_up(np.array([[0, 90, 0], [90, 0, 0], [0, 0, 5.0]]), np.zeros(3))
    wanted = [[equator, 0, -equator], [0, pole, -equator], [0, 0, 5]]
    np.testing.assert_allclose(found, wanted, atol=1e-5)
    across_the_date_line = east_north_up(np.array([45, -179.9999, 0]), np.array([45, 179.9999, 0]))
    np.testing.assert_allclose(across_the_date_line, [78_846.81 * 2e-4, 0, 0], atol=1e-4)


@pytest.mark.parametrize("name", LOGS)
def test_a_log_is_read_as_metres_however_it_was_saved(name, tmp_path):
    trace = read(saved(tmp_path, LOGS[name]), masses(3))
    assert_on_path(trace)
    assert any("of the first fix, -45.0000000°, -72.5000000°" in note for note in trace.notes)


@pytest.mark.parametrize("columns", [[2, 1], ["longitude [deg]", "latitude [deg]"], ["x", "y"]])
def test_columns_that_are_chosen_are_metres_too(columns, tmp_path):
    assert_on_path(read(saved(tmp_path, log()), columns=[*columns, None, None]), 2)


def test_degrees_with_no_names_are_warned_of_and_can_be_marked(tmp_path):
    path = saved(tmp_path, log(header=""))
    assert '"1 [latitude]" and "2 [longitude]"' in read(path, columns=[1, 2, None, None]).notes[0]
    assert_on_path(read(path, columns=["2 [longitude]", "1 [latitude]", None, None]), 2)


def test_a_fleet_on_the_ground_needs_no_altitude(tmp_path):
    assert_on_path(read(saved(tmp_path, gpx("<time>{at:%Y-%m-%dT%X.%f}+01:00</time>"))), 2)
    assert_on_path(read(saved(tmp_path, log(row="{t},{lat:.9f},{lon:.9f},"), "flat.csv")), 2)


def test_a_model_with_one_axis_gets_the_distance_along_the_path(tmp_path):
    trace = read(saved(tmp_path, gpx(), "drive.gpx"), masses(1))
    np.testing.assert_allclose(trace.at(TIMES)[0], np.c_[2 * TIMES, 2 + 0 * TIMES], atol=0.02)


def test_a_compass_heading_becomes_a_yaw(tmp_path):
    def row(t, at, lat, lon, alt):
        return f"{t},{lat},{lon},{90 - np.degrees(t / 20)}"

    plant = {"A": np.zeros((3, 3)), "B": np.eye(3), "angles": [2]}
    trace = read(saved(tmp_path, log("t,lat,lon,Heading", row)), plant)
    np.testing.assert_allclose(trace.at(TIMES)[0][:, 2], TIMES / 20, atol=1e-3)


def test_a_table_that_has_metres_too_keeps_them(tmp_path):
    trace = read(saved(tmp_path, log("t,lat,lon,x,y", "{t},{lat},{lon},{t},7")))
    np.testing.assert_allclose(trace.states[-1], [30, 7, 1, 0], atol=1e-6)


def test_lateral_and_longitudinal_metres_are_not_taken_for_degrees(tmp_path):
    marked = saved(tmp_path, log("t,long [m],lat [m],a,b", "{t},{t},7,1,0"), "marked.csv")
    bare = saved(tmp_path, log("t,long,lat", "{t},{t},7"))
    with pytest.raises(InputError, match=r'km apart. If the values are metres.*"2 \[m\]"'):
        read(bare)
    for trace in (read(marked), read(bare, columns=["1 [m]", "2 [m]", None, None])):
        np.testing.assert_allclose(trace.states[-1], [30, 7, 1, 0], atol=1e-6)


@pytest.mark.parametrize("kind", ["mcap", "sqlite3", "lz4"])
def test_a_bag_of_fixes_is_read_without_those_that_have_no_fix(kind, tmp_path):
    with Bag(tmp_path / "run.bag", kind) as bag:
        for k, (t, fix) in enumerate(zip(TIMES, FIXES, strict=True)):
            status, fix = (-1, fix + 0.01) if k in (40, 41) else (k % 3, fix)
            fields = bag.header(t, "gps"), bag.new("NavSatStatus", status, 1), *fix, np.zeros(9), 0
            bag.write("/fix", t, bag.new("NavSatFix", *fields))
    assert_on_path(trace := read(tmp_path / "run.bag", masses(3)), tolerance=0.002)
    assert (
        "run.bag: left out 2 of the rows because they have no fix; the first is message 41"
        in trace.notes
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (log(row="{t},4807.038,1131.{t:.0f},0"), r"csv:2: latitude is 4807.038, .*decimal degrees"),
        (log("t,lat,N/S,lon,E/W", "{t},45.1,S,72.{t:.0f},W"), "hemisphere has a column .* N/S"),
        (log(row="{t},0,0,0"), "no row has a fix"),
        (log("t,lat [ddmm],lon,alt"), "lat is in 'ddmm'"),
        (log("t,latitude,other,more,most", "{t},{lat},{lon},0,0"), "not clear which columns"),
        ("$GPGGA,101530,4500.000,S,07230.000,W,1,07,1.1,10.0,M,,M,,\n" * 9, "NMEA log; convert"),
        (gpx("<ele>{alt}</ele>"), "no track points with times"),
        (gpx("<time>noon</time>"), "csv:3: time is 'noon'"),
        (gpx().replace("</trkseg>", "</oops>"), "not valid XML"),
        ('<?xml version="1.0"?><kml></kml>', "of the kind 'kml'; export it as GPX"),
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><gpx/>', "declares XML entities"),
    ],
    ids=lambda value: value[:30] if len(value) < 60 else "",
)
def test_a_log_that_cannot_be_trusted_is_refused_with_the_cause(content, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, content))

"""Recorded leaders as users have them: text in any dress, known formats, and bags."""

import re

import numpy as np
import pytest
from leader_samples import TIMES, errors, masses, motion, read, rows, saved, text

from et_core.errors import InputError

CLEAN = text(rows())
LINES = CLEAN.splitlines()
DRESSES = {
    "no header": text(rows(), ""),
    "unknown names": text(rows(), "a,b,c,d,e"),
    "blanks": text(rows(), "# t x y vx vy", "  "),
    "tabs in UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "title and comments": "Run 3, 20 Hz\n\n" + CLEAN.replace("\n1.0", "\n# lap\n1.0") + "The end",
    "another order": text(rows()[:, [3, 2, 0, 4, 1]], "Vel X,pos_y,Time,Vel Y,pos_x"),
    "a column of words": "\n".join(f"{line},ok" for line in LINES),
    "an index": "\n".join(f"{at - 1 if at else ''},{line}" for at, line in enumerate(LINES)),
    "units": text(rows() * [1e3, 100, 1e3, 3.6, 1 / 0.44704], "t_ms,x (cm),y/mm,vx [km/h],vy_mph"),
    "a row of units": text(rows() * [1e6, 1, 1, 100, 1], "t,x,y,vx,vy\nµs,m,m,cm/s,m s^-1"),
    "nanoseconds": text(rows() * [1e9, 1, 1, 1, 1] + [4e12, 0, 0, 0, 0], ""),
    "milliseconds since 1970": text(rows() * [1e3, 1, 1, 1, 1] + [1.7e12, 0, 0, 0, 0]),
    "dates": re.sub(r"(?m)^(\d+)\.", lambda m: f"2024-01-31T12:00:{int(m[1]):02}.", CLEAN),
    "a stamp in two parts": re.sub(r"(?m)^(\d+)\.(\d+)", r"\1,\g<2>00", "sec,nanosec" + CLEAN[1:]),
    "a repeated stamp": "\n".join([*LINES[:9], *LINES[8:]]),
    "a last row cut short": CLEAN + "20.05,0.3",
}


@pytest.mark.parametrize("dress", DRESSES)
def test_text_reads_the_same_however_it_was_saved(dress, tmp_path):
    trace = read(saved(tmp_path, DRESSES[dress]))
    np.testing.assert_allclose(np.c_[trace.times, trace.states], rows(), atol=1e-6)


def with_line(number, line):
    return "\n".join([*LINES[: number - 1], line, *LINES[number:]])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (with_line(30, "1.4,oops,0,0,0"), {}, r"csv:30: x is 'oops'.*correct it"),
        (with_line(30, "1.4,0"), {}, r"csv:30: has 2 values where other rows have 5"),
        (with_line(30, "1.4,inf,0,0,0"), {}, r"csv:30: x is inf"),
        (with_line(30, "0.2,0,0,0,0"), {}, r"csv:30: the time, t, goes back from 1.35 to 0.2"),
        ("t,x,y,vx,vy\n", {}, "no rows of numbers"),
        (b"\x89PNG\x00\x01\x02", {}, "not plain text"),
        (text(rows()[:, :3], ""), {}, r"`columns: \[1, 2, null, null\]` for positions"),
        (text(rows() * [1e3, 1, 1, 1, 1]), {}, r'increases by 50 per row.*time: "0 \[ms\]"'),
        (text(np.c_[TIMES // 1, rows()[:, 1:]]), {}, "csv:3: the time, t, stays the same"),
        (text(rows() * [1, 1, 1, 3.6, 3.6]), {}, "vx cannot be state 2.*units"),
        (text(rows() / [86400, 1, 1, 1, 1] + [45000, 0, 0, 0, 0]), {}, "ns or days"),
        (text(rows(), "t,x [px],y,vx,vy"), {}, "x is in 'px'"),
        ("t;x;y\n0;1,000;2,000\n1;1,500;2,500\n", {}, "csv:2: the comma in '1,000' may mark"),
        (CLEAN, {"columns": ["x", "z", None, None]}, "no column 'z'.* t, x, y, vx, vy"),
        (CLEAN, {"columns": [0, 1, 2, 3]}, "used twice.*count from 0"),
        (CLEAN, {"columns": ["x", "y"]}, "each of the 4 states"),
        (CLEAN, {"colums": []}, "nearest is 'columns'"),
        (CLEAN, {"topic": "/odom"}, "only a bag has topics"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_broken_or_ambiguous_file_is_refused_with_the_cure(content, options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, content), **options)


def test_columns_and_their_units_can_be_given(tmp_path):
    path = saved(tmp_path, text(rows()[:, [3, 4, 0]] * [3.6, 1, 1e3], ""))
    trace = read(path, time="2 [ms]", columns=[None, None, "0 [km/h]", 1])
    assert max(errors(trace)) < 1e-3


def test_a_dropout_is_bridged_and_named(tmp_path):
    trace = read(saved(tmp_path, with_line(30, "1.4,nan,,0,0")))
    assert max(errors(trace)) < 1e-3
    assert trace.notes == ("leader.csv: left out line 30, which has a value missing",)


def test_a_schedule_gives_only_a_speed(tmp_path):
    values = np.c_[TIMES, motion(TIMES, 1)[1] / 0.44704, 0 * TIMES]
    trace = read(saved(tmp_path, text(values, "cycSecs,CYCMPH,cycGrade")), masses(1))
    assert max(errors(trace, 1)) < 1e-3


def test_tum_euroc_and_kitti_are_recognised(tmp_path):
    (p, v, _), zero = motion(TIMES, 3), 0 * TIMES
    cos, sin = np.cos(TIMES / 2), np.sin(TIMES / 2)
    tum = saved(tmp_path, text(np.c_[TIMES + 1.3e9, p, zero, zero, sin, cos], "", " "), "tum.txt")
    euroc = np.c_[TIMES * 1e9 + 1.4e18, p, cos, zero, zero, sin, v, np.zeros((len(p), 6))]
    x, y, z = p.T
    kitti = np.c_[cos, zero, sin, -y, zero, zero + 1, zero, -z, -sin, zero, cos, x]
    saved(tmp_path, text(TIMES[:, None], ""), "times.txt")
    for path in (tum, saved(tmp_path, text(euroc, "")), saved(tmp_path, text(kitti, "", " "), "0")):
        assert max(errors(read(path, masses(3)), 3)[:2]) < 1e-3
    heading = read(tum, {"A": np.zeros((3, 3)), "B": np.eye(3), "angles": [2]}).states[:, 2]
    assert heading[-1] == pytest.approx(20, abs=1e-4)

"""Recorded leaders in bags: whole, compressed, split or unfinished, and chains of transforms."""

import numpy as np
import pytest
import zstandard
from leader_bags import Bag, write_bag
from leader_samples import errors, read, rows, saved

from et_core.errors import InputError

ODOMETRY = {"/odom": "Odometry"}


@pytest.mark.parametrize("kind", ["mcap", "sqlite3", "bz2", "lz4"])
def test_a_bag_gives_its_odometry_with_the_twist_turned_into_the_world(kind, tmp_path):
    path = write_bag(tmp_path / "run.bag", kind, {"/pose": "PoseStamped", "/odom": "Odometry"})
    trace = read(path)
    np.testing.assert_allclose(np.c_[trace.times, trace.states], rows()[:120], atol=1e-8)
    assert 'run.bag: chose `topic: "/odom"`' in trace.notes
    assert max(errors(read(path, topic="pose"))) < 1e-3


def test_a_bag_with_several_candidates_lists_them(tmp_path):
    path = write_bag(tmp_path / "run", "sqlite3", {"/tf": "TFMessage"})
    with pytest.raises(InputError, match='one of "/tf odom a", "/tf odom base"'):
        read(path)
    with pytest.raises(InputError, match=r"the bag has /tf \(TFMessage\)"):
        read(path, topic="/odom")
    file = next(path.glob("*.db3"))
    assert max(errors(read(file, topic="/tf odom base"))) < 1e-3
    with pytest.raises(InputError, match=r"no message; cut\.db3 is cut short or damaged"):
        read(saved(tmp_path, file.read_bytes()[:5000], "cut.db3"))


def assert_whole(trace, count=120):
    np.testing.assert_allclose(np.c_[trace.times, trace.states], rows()[:count], atol=1e-8)


@pytest.mark.parametrize("kind", ["mcap", "sqlite3"])
@pytest.mark.parametrize("zstd", ["FILE", "MESSAGE"])
def test_a_folder_that_is_compressed_with_zstd_is_read(kind, zstd, tmp_path):
    path = write_bag(tmp_path / "run", kind, ODOMETRY, zstd)
    for given in (path, path / "metadata.yaml", next(path.glob("run*"))):
        assert_whole(read(given))


@pytest.mark.parametrize("kind", ["mcap", "sqlite3"])
def test_all_of_a_split_bag_that_a_killed_recorder_left_is_read(kind, tmp_path):
    """It has no metadata.yaml. The last part is not compressed, and the one before only half."""
    (folder := tmp_path / "run").mkdir()
    for k in range(12):
        part = write_bag(tmp_path / f"run_{k}", kind, ODOMETRY, part=slice(30 * k, 30 * k + 30))
        (file,) = part.glob("run*")
        plain, name = file.read_bytes(), f"run_{k}{file.suffix}"
        if k >= 10:  # An unfinished MCAP file has no summary and no footer.
            saved(folder, plain[: -200 if k == 11 and kind == "mcap" else None], name)
        if k <= 10:
            saved(folder, zstandard.compress(plain)[: 99 if k == 10 else None], f"{name}.zstd")
    assert_whole(read(folder), 360)


def test_a_part_that_is_missing_or_damaged_is_named(tmp_path):
    path = write_bag(tmp_path / "run", "mcap", ODOMETRY, "FILE")
    whole = next(path.glob("*.zstd")).rename(path / "run_0.mcap.zstd")
    saved(path, whole.read_bytes()[:99], "run_1.mcap.zstd")
    saved(path, "".join(f"- run_{k}.mcap.zstd\n" for k in range(3)), "metadata.yaml")
    assert_whole(trace := read(path))
    assert "lacks run_2.mcap" in trace.notes[0] and "run_1.mcap.zstd is cut short" in trace.notes[1]


def test_a_ros_1_bag_with_no_index_is_read(tmp_path):
    whole = write_bag(tmp_path / "run.bag", "bz2", ODOMETRY).read_bytes()
    assert_whole(read(saved(tmp_path, whole[:-50], "run.bag.active")))


def write_tree(path, correction=0.0, static="/tf_static"):
    """base_link moves in map as the samples do. The localiser corrects that by a step at 10 s."""
    with Bag(path) as bag:

        def send(topic, t, *link):
            bag.write(topic, t, bag.new("TFMessage", [bag.transform(t, *link)]))

        send(static, 0, "base_footprint", "base_link", 0.25)
        for k, (t, x, y, *_) in enumerate(rows()):
            if k % 10 == 0:
                send("/tf", t, "/map", "odom", 3 + correction * (t >= 10), -2, 1)
                send("/tf", t, "base_link", "wheel", 0, 0.1, 5 * t)
            foot = (complex(x, y) - 0.25 * np.exp(1j * t) - complex(3, -2)) * np.exp(-1j)
            send("/tf", t, "odom", "base_footprint", foot.real, foot.imag, t - 1)
    return path


POSE = {"A": np.zeros((3, 3)), "B": np.eye(3), "angles": [2]}


@pytest.mark.parametrize("static", ["/tf_static", "/tf"])
def test_a_chain_of_transforms_is_composed(static, tmp_path):
    path, wanted = write_tree(tmp_path / "run", static=static), rows()[:, [1, 2, 0]]
    in_map = read(path, POSE, topic="/tf map base_link")
    np.testing.assert_allclose(in_map.states, wanted, atol=1e-6)
    assert "map → odom, odom → base_footprint, base_footprint → base_link" in in_map.notes[0]
    x, y, _ = read(path, POSE, topic="tf /odom base_link").states.T
    np.testing.assert_allclose((x + 1j * y) * np.exp(1j) + 3 - 2j, wanted @ [1, 1j, 0], atol=1e-6)


def test_a_localisers_correction_is_blended_in_as_on_a_robot(tmp_path):
    trace = read(write_tree(tmp_path / "run", correction=0.3), POSE, topic="/tf map base_link")
    moved = trace.at(rows()[:, 0])[0][:, 0] - rows()[:, 1]
    assert moved[[100, 350]] == pytest.approx([0, 0.3], abs=0.01) and np.diff(moved).max() < 0.05


def test_frames_that_no_chain_joins_are_refused_with_those_that_are_there(tmp_path):
    with pytest.raises(InputError, match=r"from map to base; the bag has .*map → odom"):
        read(write_tree(tmp_path / "run"), topic="/tf map base")

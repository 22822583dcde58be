"""Finding, installing and running Gazebo Classic."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from et_core.errors import InputError
from et_sim.gazebo.cache import CACHE_VARIABLE, cache_folder, root_folder
from et_sim.gazebo.classic import install as installer
from et_sim.gazebo.classic import server
from et_sim.gazebo.classic.apt import KEYRING, debian_mirrors
from et_sim.gazebo.classic.plant import check_available
from et_sim.simulator import simulate
from support.processes import et_fleet_json
from support.scenarios import designed, small, written


@pytest.fixture
def can_install(cache):
    if shutil.which("gzserver") or not KEYRING.exists() or server.namespace_refusal():
        pytest.skip("needs Debian's keys, namespaces, and no gzserver on the PATH")


def test_the_cache_follows_xdg_unless_it_is_named(tmp_path, monkeypatch):
    monkeypatch.delenv(CACHE_VARIABLE, raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert cache_folder() == tmp_path / "et-fleet" / "gazebo"
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path / "other"))
    assert cache_folder() == tmp_path / "other"


def test_the_path_wins_and_what_its_plugin_needs_is_named(cache, path):
    root_folder().mkdir(parents=True)
    (path / "gzserver").touch(mode=0o755)
    assert server.find_gazebo().server == path / "gzserver"
    with pytest.raises(InputError, match=r"needs g\+\+ and pkg-config"):
        check_available()


def test_without_namespaces_only_a_path_copy_runs_and_on_loopback(cache, path, monkeypatch):
    monkeypatch.setattr(server, "namespace_refusal", lambda: "not permitted")
    monkeypatch.setenv("GAZEBO_MODEL_DATABASE_URI", "file:///models")
    root_folder().mkdir(parents=True)
    with pytest.raises(InputError, match=r"not permitted.*root"):
        check_available()
    (path / "gzserver").touch(mode=0o755)
    variables = server.find_gazebo().environment()
    assert variables["GAZEBO_MASTER_URI"].startswith("http://127.0.0.1:")
    assert variables["GAZEBO_IP"] == variables["IGN_IP"] == "127.0.0.1"
    assert variables["GAZEBO_MODEL_DATABASE_URI"] == ""


def test_missing_tools_are_named(cache, path):
    with pytest.raises(InputError, match="needs apt-get and dpkg-deb"):
        installer.install(print)


def test_only_debians_main_archive_is_taken_for_a_mirror():
    rows = [
        ("Debian", "Debian-Security", "trixie-security", "main", "file:/security/"),
        ("Vendor", "Vendor", "trixie", "main", "file:/vendor/debian/"),
        ("Debian", "Debian", "trixie", "main", "file:/mirror/"),
        ("Debian", "Debian", "trixie", "main", "file:/mirror/"),
        ("$(ORIGIN)", "$(LABEL)", "noble", "main", "file:/ubuntu/"),
        ("$(ORIGIN)", "$(LABEL)", "stable", "main", "file:/debian/"),
    ]
    assert debian_mirrors("\n".join(map("\t".join, rows))) == ["file:/mirror/", "file:/debian/"]


def test_an_unsigned_mirror_is_refused_and_leftovers_go(cache, can_install, tmp_path):
    suite = tmp_path / "mirror/dists/bullseye"
    suite.mkdir(parents=True)
    (suite / "Release").write_text("Codename: bullseye\nComponents: main\n")
    (cache / "unfinished/apt/none").mkdir(parents=True)
    with pytest.raises(InputError, match=r"(?s)--mirror.*not signed"):
        installer.install(print, f"file:{tmp_path / 'mirror'}")
    assert [entry.name for entry in cache.iterdir()] == ["install.lock"]


def test_of_two_installs_at_once_one_does_the_work(can_install, monkeypatch):
    both_started, made = threading.Barrier(2, timeout=60), []

    def make_root(root, *_):
        made.append(root)
        root.mkdir(exist_ok=True)

    monkeypatch.setattr(installer, "_check_prerequisites", both_started.wait)
    monkeypatch.setattr(installer, "_make_root", make_root)
    monkeypatch.setattr(installer, "compiled_plugin", lambda gazebo: None)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(installer.install, [print, print])
    assert first == second
    assert made == [root_folder()]


@pytest.mark.gazebo
@pytest.mark.ros
def test_a_fleet_tracks_on_the_real_one(tmp_path):
    try:
        check_available()
    except InputError as error:
        pytest.skip(str(error))
    fleet = small(world={"events": [{"at": 1, "push": "follower_2", "change": [0.2, -0.3]}]})
    figures = et_fleet_json("run", written(fleet, tmp_path), "--simulator", "gazebo-classic")
    assert figures["simulator"].startswith("gazebo-classic 11")
    offline = simulate(designed(fleet))
    assert figures["integral_error"] == pytest.approx(offline.integral_error, rel=0.05)

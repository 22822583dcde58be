import pytest

from et_core.bases import BASES
from et_core.bases.holonomic import Holonomic
from et_sim.gazebo.cache import CACHE_VARIABLE


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def path(tmp_path, monkeypatch):
    """A PATH with nothing on it."""
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))
    return folder


@pytest.fixture
def sled(tmp_path):
    """A user's kind of base, whose template is yet to be written."""
    BASES["sled"] = type("Sled", (Holonomic,), {"gazebo_template": str(tmp_path / "sled.jinja")})
    yield tmp_path / "sled.jinja"
    del BASES["sled"]

import pytest


@pytest.fixture
def rig(bench):
    """Makes a `Rig` on the test's bench."""
    from rig import Rig

    return lambda **settings: Rig(bench, **settings)

import pytest

from et_bringup.domain import private_domain, widen_discovery
from support.namespaces import Network, why_unavailable


@pytest.fixture
def network():
    if reason := why_unavailable():
        pytest.skip(reason)
    with Network() as made:
        yield made


@pytest.fixture
def over_udp(tmp_path):
    """As between machines. Fast DDS's shared memory can stall the peers of a killed process."""
    with private_domain():
        widen_discovery(tmp_path)
        yield

import pytest

from somnorule.simulation import write_simulated_night


@pytest.fixture(scope="package")
def files(tmp_path_factory):
    """The recording and the scoring of a short simulated night."""
    return write_simulated_night(tmp_path_factory.mktemp("night"), hours=0.25)

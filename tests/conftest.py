from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("the real data is absent: ../shared/data")
    return SHARED


@pytest.fixture(scope="session")
def data(shared):
    return shared / "data"

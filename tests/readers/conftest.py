import pytest

from readers.made_files import Folder


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)

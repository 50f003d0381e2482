import pytest

from readers.made_files import Folder
from somnorule.cli import main


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture
def command_line(capsys):
    """Runs a command, and gives its exit code, stdout and stderr."""

    def run(*arguments):
        try:
            main([str(argument) for argument in arguments])
            code = 0
        except SystemExit as stop:
            code = stop.code or 0
        return code, *capsys.readouterr()

    return run

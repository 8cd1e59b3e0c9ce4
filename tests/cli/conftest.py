import shlex
from types import SimpleNamespace

import pytest

from epigui.cli.main import main


@pytest.fixture
def command(capsys):
    """Runs a command line, with any paths appended."""

    def run(line, *paths):
        status = main([*shlex.split(line), *map(str, paths)])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run

"""Run the tests in the checkout's environment. Arguments go to pytest."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

if __name__ == "__main__":
    sys.path[:1] = [str(ROOT), str(ROOT / "packaging")]
    import environment

    environment.enter(__file__)

    import pytest

    from epigui.gui.shell.desktop import library_problem

    if problem := library_problem():
        sys.exit(problem)
    os.chdir(ROOT)
    sys.exit(pytest.main(sys.argv[1:]))

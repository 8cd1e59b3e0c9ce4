"""Start EpiGUI from a checkout: the window, or the command given."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parent / "packaging"))
    import environment

    environment.enter(__file__)

    from epigui.cli.main import main

    sys.exit(main())

"""Where both packaged executables start."""

import multiprocessing
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    for name in ("stdout", "stderr"):  # The windowed executable has neither.
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115

    from epigui.core.base.locations import ONE_THREAD, user_folder

    # PyInstaller gives matplotlib a new folder each time, so it would list every font again.
    os.environ["MPLCONFIGDIR"] = str(user_folder("cache") / "matplotlib")
    if "--multiprocessing-fork" in sys.argv:
        os.environ.update(ONE_THREAD)
    multiprocessing.freeze_support()  # A study's worker does its work in here.

    from epigui.cli.main import main

    sys.exit(main())

"""Whether this machine can show a window. Checked before Qt loads, since Qt would abort."""

import ctypes
import os
import shutil
import subprocess
import sys

from epigui.core.base.locations import IS_PACKAGED, RESOURCES
from epigui.core.base.messages import InputError, tr


def missing_packages() -> list[str]:
    missing = []
    lines = (RESOURCES / "linux-libraries.txt").read_text(encoding="utf-8").splitlines()
    for library, package in (line.split() for line in lines if not line.startswith("#")):
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    return missing


def _install(packages: list[str]) -> None:
    print(
        tr("Installing system libraries: {names}").format(names=" ".join(packages)), file=sys.stderr
    )
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    # A failure shows in what is still missing afterwards.
    for command in (["update"], ["install", "--yes", "--no-install-recommends", *packages]):
        subprocess.run(
            ["apt-get", "-qq", *command], env=environment, stdout=subprocess.DEVNULL, check=False
        )


def library_problem() -> str | None:
    """Install what is missing if that is allowed; otherwise say how."""
    if sys.platform != "linux" or not (missing := missing_packages()):
        return None
    if os.geteuid() == 0 and not IS_PACKAGED and shutil.which("apt-get"):
        _install(missing)
        if not (missing := missing_packages()):
            return None
    return tr(
        "The window needs system libraries that are missing. On Debian or Ubuntu, run: "
        "sudo apt-get install {names}"
    ).format(names=" ".join(missing))


def no_display() -> InputError:
    return InputError(
        "no_display", "There is no display to open the window on. The commands need none."
    )


def check_desktop() -> None:
    variables = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, variables)):
        raise no_display()
    if problem := library_problem():
        raise InputError("missing_libraries", "{problem}", problem=problem)

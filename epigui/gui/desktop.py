"""Whether this machine can show a window. Checked before Qt loads, since Qt would abort."""

import ctypes
import os
import shutil
import subprocess
import sys

from epigui.core.messages import InputError, tr

# Each library Qt needs on Linux, and its Debian or Ubuntu package.
_LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}


def missing_packages() -> list[str]:
    missing = []
    for library, package in _LIBRARIES.items():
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
    if os.geteuid() == 0 and shutil.which("apt-get"):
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

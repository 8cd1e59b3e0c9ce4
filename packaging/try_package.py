"""Install the package in dist/ as a user would, and run its self-test with no Python in reach."""

import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import build
from installers import run

_NOBODY = 65534
_KEPT = (
    "DISPLAY",
    "XAUTHORITY",
    "SYSTEMROOT",
    "USERPROFILE",
    "LOCALAPPDATA",
    "APPDATA",
    "USERNAME",
)


@contextmanager
def installed() -> Iterator[Path]:
    """The console executable, in a folder whose name has spaces and Arabic letters."""
    package = build.package_path()
    with tempfile.TemporaryDirectory() as top:
        folder = Path(top, "My programs برامجي")
        folder.mkdir()
        if sys.platform == "win32":  # NSIS wants the last option without quotation marks.
            subprocess.run(f'"{package}" /S /D={folder}', check=True)
            yield folder / "epigui.exe"
            subprocess.run(f'"{folder / "uninstall-epigui.exe"}" /S _?={folder}', check=True)
        elif sys.platform == "darwin":
            run("hdiutil", "attach", "-readonly", "-nobrowse", "-mountpoint", folder, package)
            try:
                yield folder / "EpiGUI.app" / "Contents" / "MacOS" / "epigui"
            finally:
                run("hdiutil", "detach", "-force", folder)
        else:
            with tarfile.open(package) as archive:
                archive.extractall(folder, filter="tar")
            run("chmod", "-R", "a+rX,a-w", top)
            yield folder / "EpiGUI" / "epigui"
            run("chmod", "-R", "u+w", top)


def as_a_user(command: list[str | Path], home: Path) -> subprocess.CompletedProcess[str]:
    """Never as root, to whom no folder is read-only."""
    environment = {name: os.environ[name] for name in _KEPT if name in os.environ}
    environment |= dict.fromkeys(("HOME", "PATH", "TMPDIR", "TEMP", "EPIGUI_HOME"), str(home))
    user = _NOBODY if sys.platform != "win32" and os.geteuid() == 0 else None
    home.chmod(0o777)
    return subprocess.run(
        command,
        cwd=home,
        env=environment,
        user=user,
        group=user,
        capture_output=True,
        encoding="utf-8",
        check=False,
        timeout=900,
    )


if __name__ == "__main__":
    with installed() as program, tempfile.TemporaryDirectory() as scratch:
        done = as_a_user([program, "self-test"], Path(scratch))
    sys.stdout.buffer.write((done.stdout + done.stderr).encode())
    sys.exit(done.returncode)

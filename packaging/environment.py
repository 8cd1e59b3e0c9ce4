"""Create the checkout's `.venv` from the pinned versions and run scripts inside it.

Uses the standard library alone, and syntax old enough to tell an old Python that it is too old.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)


class SetupError(Exception):
    """The environment could not be made."""


class Environment:
    """A virtual environment whose stamp file is written last, so a half-made one is rebuilt."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.folder = root / ".venv"
        self.python = self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self.pins = root / "packaging" / "constraints.txt"
        self.stamp = self.folder / "installed.txt"

    def requirements(self, groups: Sequence[str]) -> list[str]:
        import tomllib

        project = tomllib.loads((self.root / "pyproject.toml").read_text(encoding="utf-8"))
        # Tests are always included, so that one set-up is all the network ever needed.
        extra = [name for g in ("test", *groups) for name in project["dependency-groups"][g]]
        return [*project["project"]["dependencies"], *extra]

    def ensure(self, groups: Sequence[str] = ()) -> None:
        pins = hashlib.sha256(self.pins.read_bytes()).hexdigest()
        requirements = self.requirements(groups)
        wanted = {pins, *requirements}
        if wanted <= self._installed():
            return
        with _locked(self.root / ".venv.lock"):
            installed = self._installed()
            if wanted <= installed:
                return
            self.stamp.unlink(missing_ok=True)
            if installed:
                _say(f"Updating {self.folder} to the pinned versions.")
            else:
                _say(f"Creating {self.folder} from the pinned versions.")
                _say("This happens once, needs the network and takes a minute or two.")
                self._create()
            self._install(requirements)
            done = wanted | installed if pins in installed else wanted
            self.stamp.write_text("\n".join(sorted(done)), encoding="utf-8")
            _say("Set-up is complete.")

    def _installed(self) -> set[str]:
        if not (self.stamp.exists() and self.python.exists()):
            return set()
        return set(self.stamp.read_text(encoding="utf-8").splitlines())

    def _create(self) -> None:
        # The running interpreter may be the broken environment's own.
        base = getattr(sys, "_base_executable", sys.executable)
        _run(
            [base, "-m", "venv", "--clear", str(self.folder)],
            "Python could not create a virtual environment. "
            "On Debian and Ubuntu, run: sudo apt-get install python3-venv",
        )

    def _install(self, requirements: list[str]) -> None:
        pip = [str(self.python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        _run(
            [*pip, "--constraint", str(self.pins), *requirements],
            "The packages could not be installed. Check the network and run the command again.",
        )


def _say(text: str) -> None:
    print(f"EpiGUI: {text}", file=sys.stderr, flush=True)


def _run(command: list[str], advice: str) -> None:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        last_lines = (done.stdout + done.stderr).strip().splitlines()[-8:]
        raise SetupError("\n".join([advice, *last_lines]))


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Keep two first runs apart. The system frees the lock if its holder is killed."""
    with path.open("w") as file:
        if sys.platform == "win32":
            import msvcrt

            while True:
                with contextlib.suppress(OSError):  # Each attempt gives up after ten seconds.
                    msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
                    break
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def enter(script: str, groups: Sequence[str] = ()) -> None:
    """Return if already inside the ready environment; otherwise run `script` again inside it."""
    if sys.version_info < OLDEST_PYTHON:
        _say(f"Python 3.11 or newer is needed; this is {sys.version.split()[0]}.")
        sys.exit(2)
    environment = Environment(ROOT)
    try:
        environment.ensure(groups)
    except (SetupError, OSError) as error:
        _say(str(error))
        sys.exit(2)
    except KeyboardInterrupt:
        _say("Set-up was interrupted. It starts again on the next run.")
        sys.exit(130)
    if Path(sys.prefix).resolve() == environment.folder.resolve():
        return
    command = [str(environment.python), script, *sys.argv[1:]]
    if os.name == "nt":  # There, exec would hand the console back before the program ends.
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    enter(__file__, sys.argv[1:])

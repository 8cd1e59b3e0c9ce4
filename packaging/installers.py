"""From the frozen folder to what users download, on each system."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import notices

HERE = Path(__file__).resolve().parent
# NSIS's own Windows release has no 64-bit stubs; its 32-bit installer does the same work.
NSIS_TARGET = "x86-unicode" if os.name == "nt" else "amd64-unicode"


def run(*command: object) -> None:
    """A failure names the tool alone, since its arguments may hold a password."""
    try:
        status = subprocess.run([str(part) for part in command], check=False).returncode
    except FileNotFoundError:
        raise SystemExit(f"{command[0]} is not installed.") from None
    if status:
        raise SystemExit(f"{command[0]} failed with status {status}.")


def _nsis_lists(payload: Path, lists: Path) -> None:
    """Every file by name, so that the uninstaller removes nothing else."""

    def target(path: Path) -> str:
        return "\\".join(
            ["$INSTDIR", *(p.replace("$", "$$") for p in path.relative_to(payload).parts)]
        )

    folders = [payload, *sorted(path for path in payload.rglob("*") if path.is_dir())]
    install, remove = [], []
    for folder in folders:
        files = sorted(path for path in folder.iterdir() if path.is_file())
        install += [f'SetOutPath "{target(folder)}"', *(f'File "{file}"' for file in files)]
        remove += [f'Delete "{target(file)}"' for file in files]
    remove += [f'RMDir "{target(folder)}"' for folder in reversed(folders[1:])]
    for name, lines in (("install.nsh", install), ("remove.nsh", remove)):
        (lists / name).write_text("\n".join([*lines, ""]), encoding="utf-8-sig")


def windows(payload: Path, staging: Path, version: str, package: Path) -> None:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS", "makensis.exe")
    with tempfile.TemporaryDirectory() as lists:
        _nsis_lists(payload, Path(lists))
        values = {
            "VERSION": version,
            "TARGET": NSIS_TARGET,
            "LISTS": lists,
            "ICON": staging / "epigui.ico",
            "OUTPUT": package,
            "KILOBYTES": sum(path.stat().st_size for path in payload.rglob("*")) // 1024,
        }
        defined = (f"-D{name}={value}" for name, value in values.items())
        compiler = shutil.which("makensis") or (usual if usual.exists() else "makensis")
        run(
            compiler,
            "-V2",
            "-WX",
            "-INPUTCHARSET",
            "UTF8",
            *defined,
            HERE / "windows" / "installer.nsi",
        )


def macos(application: Path, staging: Path, package: Path) -> None:
    """PyInstaller has signed the application: with the identity if there is one, else ad hoc."""
    identity = os.environ.get("APPLE_SIGNING_IDENTITY")
    account = [os.environ.get(name) for name in ("APPLE_ID", "APPLE_TEAM_ID", "APPLE_APP_PASSWORD")]
    if any(account) and not (identity and all(account)):
        raise SystemExit(
            "Notarising needs APPLE_SIGNING_IDENTITY, APPLE_ID, APPLE_TEAM_ID and "
            "APPLE_APP_PASSWORD."
        )
    run("codesign", "--verify", "--deep", "--strict", application)
    with tempfile.TemporaryDirectory() as folder:
        run("ditto", application, Path(folder, application.name))
        Path(folder, "Applications").symlink_to("/Applications")
        shutil.copy(staging / notices.NAME, folder)
        run(
            "hdiutil",
            "create",
            "-volname",
            "EpiGUI",
            "-srcfolder",
            folder,
            "-format",
            "ULMO",
            "-ov",
            package,
        )
    if identity:
        run("codesign", "--sign", identity, "--timestamp", package)
    if all(account):
        credentials = zip(("--apple-id", "--team-id", "--password"), account, strict=True)
        run(
            "xcrun",
            "notarytool",
            "submit",
            package,
            "--wait",
            *(part for pair in credentials for part in pair),
        )
        run("xcrun", "stapler", "staple", package)  # Fails unless Apple accepted it.


def linux(payload: Path, staging: Path, package: Path) -> None:
    for path in (*(HERE / "linux").iterdir(), staging / "epigui.png"):
        shutil.copy(path, payload)

    owner = "--owner=0", "--group=0", "--numeric-owner"
    run("tar", "-c", "-I", "xz -T0", "-f", package, *owner, "-C", payload.parent, payload.name)

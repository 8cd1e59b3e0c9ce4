"""What can be proved of the packages on Linux. `.ci/run` runs this after packaging/build.py."""

import os
import plistlib
import re
import shutil
import subprocess
import sys
import tarfile
import time
from pathlib import Path

import pytest
import yaml

from tests.support import PATIENCE, ROOT

sys.path.insert(0, str(ROOT / "packaging"))

import build
import installers
import try_package

BIN = Path(sys.executable).parent
ABOUT = plistlib.loads((ROOT / "packaging" / "macos" / "Info.plist").read_bytes())
ENTRY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\EpiGUI"


def run(*command, **settings):
    return subprocess.run(
        command,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=PATIENCE,
        **settings,
    )


@pytest.fixture(scope="module")
def program():
    with try_package.installed() as path:
        yield path


@pytest.fixture
def home():
    """Outside pytest's folder, which another user cannot enter."""
    folder = Path(run("mktemp", "-d").stdout.strip())
    yield folder
    shutil.rmtree(folder)


def test_the_package_passes_its_self_test_read_only_without_python_or_network(program, home):
    assert try_package.as_a_user([shutil.which("touch"), program.with_name("x")], home).returncode
    trace = [
        shutil.which("strace"),
        "-f",
        "--seccomp-bpf",
        "-e",
        "trace=socket,execve",
        "-o",
        home / "calls",
    ]
    done = try_package.as_a_user([*trace, program, "self-test"], home)
    assert done.returncode == 0 and done.stdout.count(" ok") == 11, done.stdout + done.stderr
    calls = (home / "calls").read_text(encoding="utf-8")
    assert "--multiprocessing-fork" in calls and "python" not in calls
    assert not re.findall(r".*AF_INET.*", calls)
    assert list((home / "cache" / "kernels").rglob("solvers.*")) and not (home / "config").exists()


def test_the_self_test_fails_when_a_part_is_missing(program, home):
    shutil.copytree(
        program.parent, home / "copy", symlinks=True, ignore=shutil.ignore_patterns("ar.po")
    )
    done = try_package.as_a_user(
        [home / "copy" / "epigui", "self-test", "--only", "arabic_window"], home
    )
    assert done.returncode == 1 and "FAILED" in done.stdout


def test_the_archive_has_its_notices_and_joins_the_menu_from_any_folder(program, home):
    notices = (program.parent / "THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8")
    for name in (
        "LESSER GENERAL",
        "numpy 2",
        "numba 0",
        "typst 0",
        "scipy 1",
        "Open Font",
        "OpenDengue",
        "Python 3",
    ):
        assert name in notices
    with tarfile.open(build.package_path()) as archive:
        assert not [name for name in archive.getnames() if "readline" in name]
    assert (
        run(
            program.with_name("add-to-menu.sh"), env={**os.environ, "XDG_DATA_HOME": str(home)}
        ).returncode
        == 0
    )
    entry = home / "applications" / "epigui.desktop"
    checked = run("desktop-file-validate", entry)
    assert checked.returncode == 0, checked.stdout
    assert f'Exec="{program.with_name("epigui-window")}" %F' in entry.read_text(encoding="utf-8")


@pytest.fixture
def wine(tmp_path):
    environment = {
        **os.environ,
        "WINEPREFIX": str(tmp_path / "wine"),
        "WINEDEBUG": "-all",
        "LC_ALL": "C.UTF-8",
    }
    environment |= {"WINEDLLOVERRIDES": "mscoree,mshtml=", "DISPLAY": ""}

    def windows(*command):
        # Wine's background processes would hold a pipe open.
        with (tmp_path / "said").open("w+", encoding="utf-8", errors="replace") as said:
            status = subprocess.run(
                ["wine", *command], env=environment, stdout=said, stderr=said, timeout=PATIENCE
            ).returncode
            said.seek(0)
            return status, said.read()

    windows("wineboot", "--init")
    windows.environment = environment
    yield windows
    subprocess.run(["wineserver", "--kill"], env=environment)


def stand_in(folder, version, own_file):
    """The real installer script around a few files, and a program that can be kept running."""
    payload = folder / version
    for name in ("epigui.exe", "_internal/مثال one.dll", f"_internal/{own_file}/part.pyd"):
        (payload / name).parent.mkdir(parents=True, exist_ok=True)
        (payload / name).write_text(version, encoding="utf-8")
    shutil.copy(
        folder / "wine" / "drive_c" / "windows" / "system32" / "cmd.exe",
        payload / "epigui-window.exe",
    )
    installers.windows(payload, build.STAGING, version, folder / f"setup-{version}.exe")
    return folder / f"setup-{version}.exe"


def test_windows_install_upgrade_and_uninstall_under_wine(wine, tmp_path):
    old, new = stand_in(tmp_path, "1.0.0", "old"), stand_in(tmp_path, "1.1.0", "new")
    assert b'level="asInvoker"' in new.read_bytes()
    assert wine(old, "/S")[0] == 0
    users = tmp_path / "wine" / "drive_c" / "users"
    (folder,) = users.glob("*/AppData/Local/Programs/EpiGUI")
    (shortcut,) = users.glob("*/AppData/Roaming/Microsoft/Windows/Start Menu/Programs/EpiGUI.lnk")
    assert (folder / "_internal" / "مثال one.dll").exists()
    assert "EpiGUI.Project" in wine("reg", "query", r"HKCU\Software\Classes\.epigui")[1]
    assert (
        'epigui-window.exe" "%1"'
        in wine("reg", "query", r"HKCU\Software\Classes\EpiGUI.Project", "/s")[1]
    )
    assert wine("reg", "query", ENTRY.replace("HKCU", "HKLM"))[0] != 0

    own = [folder / "thesis.epigui", folder / "_internal" / "mine.txt"]
    for path in own:
        path.write_text("mine", encoding="utf-8")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        ["wine", folder / "epigui-window.exe"], env=wine.environment, **pipes
    ) as running:
        running.stdout.read(1)
        assert wine(new, "/S")[0] == 2 and (folder / "epigui.exe").read_text() == "1.0.0"
        running.communicate(b"exit\r\n")
    assert wine(new, "/S")[0] == 0 and "1.1.0" in wine("reg", "query", ENTRY)[1]
    assert (folder / "epigui.exe").read_text() == "1.1.0" and shortcut.exists()
    assert {path.name for path in (folder / "_internal").iterdir()} == {
        "new",
        "مثال one.dll",
        "mine.txt",
    }

    assert wine(folder / "uninstall-epigui.exe", "/S")[0] == 0
    for _ in range(60):  # The uninstaller carries on from a copy of itself.
        if wine("reg", "query", ENTRY)[0]:
            break
        time.sleep(0.5)
    assert {path for path in folder.rglob("*") if path.is_file()} == set(
        own
    ) and not shortcut.exists()
    assert wine("reg", "query", r"HKCU\Software\Classes\.epigui")[0] != 0


def test_the_installer_script_compiles_for_the_target_used_on_windows(tmp_path, monkeypatch):
    (tmp_path / "payload").mkdir()
    (tmp_path / "payload" / "epigui.exe").touch()
    monkeypatch.setattr(installers, "NSIS_TARGET", "x86-unicode")
    installers.windows(tmp_path / "payload", build.STAGING, "1.0.0", tmp_path / "x86.exe")
    assert b"PE\0\0\x4c\x01" in (tmp_path / "x86.exe").read_bytes()[:512]


@pytest.mark.parametrize(
    "system", ["x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin"]
)
def test_the_pins_are_wheels(system, tmp_path):
    environment = {**os.environ, "MACOSX_DEPLOYMENT_TARGET": ABOUT["LSMinimumSystemVersion"]}
    pins = ROOT / "packaging" / "constraints.txt"
    done = run(
        *(
            BIN / "uv",
            "pip",
            "install",
            "--dry-run",
            "--native-tls",
            "--target",
            tmp_path,
            "--python-version",
            "3.11",
        ),
        *("--python-platform", system, "--only-binary", ":all:", "--constraint", pins),
        *("-r", ROOT / "pyproject.toml", "--extra", "cluster", "--group", "package"),
        env=environment,
        cwd=ROOT,
    )
    assert done.returncode == 0 and "+ numba==" in done.stderr and "+ typst==" in done.stderr, (
        done.stderr
    )


def test_the_workflow_is_valid_and_runs_scripts_that_exist():
    path = ROOT / ".github" / "workflows" / "build.yml"
    done = run(BIN / "check-jsonschema", "--builtin-schema", "vendor.github-workflows", path)
    assert done.returncode == 0, done.stdout
    jobs = yaml.safe_load(path.read_text(encoding="utf-8"))["jobs"].values()
    scripts = [step["run"] for job in jobs for step in job["steps"] if "run" in step]
    assert all(run("bash", "-n", input=script).returncode == 0 for script in scripts)
    named = re.findall(r"\w+/[\w/-]+\.(?:py|txt)", " ".join(scripts))
    assert len(named) == 4 and all((ROOT / name).exists() for name in named)


def test_the_macos_bundle_declares_its_documents_and_may_compile():
    (kind,), (declared,) = ABOUT["CFBundleDocumentTypes"], ABOUT["UTExportedTypeDeclarations"]
    assert kind["LSItemContentTypes"] == [declared["UTTypeIdentifier"]]
    assert declared["UTTypeTagSpecification"]["public.filename-extension"] == ["epigui"]
    assert (build.DIST / "EpiGUI" / ABOUT["CFBundleExecutable"]).exists()
    assert (build.STAGING / kind["CFBundleTypeIconFile"]).read_bytes()[:4] == b"icns"
    rights = plistlib.loads((ROOT / "packaging" / "macos" / "entitlements.plist").read_bytes())
    assert rights["com.apple.security.cs.allow-unsigned-executable-memory"] is True


@pytest.mark.parametrize(
    ("given", "last"), [(0, "create"), (1, "--sign"), (4, "stapler"), (2, None)]
)
def test_the_disk_image_is_signed_and_notarised_as_far_as_credentials_go(monkeypatch, given, last):
    """Apple's tools are stood in for, so this checks only what is asked of them."""
    commands = []
    monkeypatch.setattr(installers, "run", lambda *command: commands.append(command))
    for i, name in enumerate(
        ("APPLE_SIGNING_IDENTITY", "APPLE_ID", "APPLE_TEAM_ID", "APPLE_APP_PASSWORD")
    ):
        monkeypatch.setenv(name, "given" * (i < given))
    if last:
        installers.macos(Path("EpiGUI.app"), build.STAGING, Path("EpiGUI.dmg"))
        assert commands[-1][1] == last
    else:
        with pytest.raises(SystemExit, match="APPLE_TEAM_ID"):
            installers.macos(Path("EpiGUI.app"), build.STAGING, Path("EpiGUI.dmg"))

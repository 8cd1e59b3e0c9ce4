"""Build the package for this system, into dist/."""

import hashlib
import io
import platform
import shutil
import sys
from pathlib import Path

import installers
import notices

ROOT = Path(__file__).resolve().parent.parent
STAGING, DIST = ROOT / "build" / "staging", ROOT / "dist"
MOST_BYTES = 200_000_000
_WINDOWS_VERSION = """\
VSVersionInfo(ffi=FixedFileInfo(filevers={numbers}, prodvers={numbers}), kids=[
    StringFileInfo([StringTable("040904B0", [
        StringStruct("ProductName", "EpiGUI"),
        StringStruct("FileDescription", "EpiGUI"),
        StringStruct("FileVersion", "{version}"),
        StringStruct("ProductVersion", "{version}"),
    ])]),
    VarFileInfo([VarStruct("Translation", [1033, 1200])]),
])
"""


def version() -> str:
    return (ROOT / "epigui" / "version.py").read_text(encoding="utf-8").split('"')[1]


def package_path() -> Path:
    kinds = {"win32": "windows-{}-setup.exe", "darwin": "macos-{}.dmg", "linux": "linux-{}.tar.xz"}
    return DIST / f"EpiGUI-{version()}-{kinds[sys.platform].format(platform.machine().lower())}"


def _icons(folder: Path) -> None:
    import typst
    from PIL import Image

    svg = (ROOT / "resources" / "icons" / "epigui.svg").read_text(encoding="utf-8")
    page = b"#set page(width: 1in, height: 1in, margin: 0pt, fill: none)\n"
    page += b"#image(bytes(sys.inputs.svg), width: 100%)"
    png = typst.compile(page, format="png", ppi=1024, sys_inputs={"svg": svg})
    icon = Image.open(io.BytesIO(png))
    icon.save(folder / "epigui.ico")
    icon.save(folder / "epigui.icns")
    icon.resize((256, 256)).save(folder / "epigui.png")


def stage(folder: Path) -> None:
    """The files that the spec and the installers take."""
    folder.mkdir(parents=True, exist_ok=True)
    _icons(folder)
    numbers = (*map(int, version().split(".")), 0)
    about = _WINDOWS_VERSION.format(numbers=numbers, version=version())
    (folder / "version.txt").write_text(about, encoding="utf-8")
    sources = [*sorted((ROOT / "epigui").rglob("*.py")), ROOT / "packaging" / "constraints.txt"]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    (folder / "build.txt").write_text(digest, encoding="utf-8")


def build() -> Path:
    stage(STAGING)
    spec, work = ROOT / "packaging" / "epigui.spec", ROOT / "build" / "work"
    options = "--noconfirm", "--log-level", "WARN", "--distpath", DIST, "--workpath", work
    installers.run(sys.executable, "-m", "PyInstaller", *options, spec)
    payload, package = DIST / "EpiGUI", package_path()
    shutil.copy(STAGING / notices.NAME, payload)
    if sys.platform == "win32":
        installers.windows(payload, STAGING, version(), package)
    elif sys.platform == "darwin":
        installers.macos(DIST / "EpiGUI.app", STAGING, package)
    else:
        installers.linux(payload, STAGING, package)
    print(f"{package.name}: {package.stat().st_size / 1e6:.0f} MB")
    if package.stat().st_size > MOST_BYTES:
        raise SystemExit(f"That is over {MOST_BYTES / 1e6:.0f} MB.")
    return package


if __name__ == "__main__":
    import environment

    environment.enter(__file__, ["package"])
    build()

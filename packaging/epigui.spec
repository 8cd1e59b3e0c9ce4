# One folder with two executables. Run packaging/build.py, which prepares build/staging first.
import os
import plistlib
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

HERE = Path(SPECPATH)
ROOT = HERE.parent
STAGING = ROOT / "build" / "staging"
sys.path[:0] = [str(ROOT), str(HERE)]

import notices

from epigui.core.base.language import languages
from epigui.version import __version__

# Commands, estimators and writers are imported by name.
modules = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in (ROOT / "epigui").rglob("*.py")
    if path.stem != "__main__"
]
analysis = Analysis(
    [str(HERE / "entry.py")],
    pathex=[str(ROOT)],
    hiddenimports=[*modules, "matplotlib.backends.backend_pdf", "matplotlib.backends.backend_svg"],
    datas=[
        (str(ROOT / "resources"), "epigui/resources"),
        (str(STAGING / "build.txt"), "epigui/resources"),
        *collect_data_files("docx"),
        # A cluster's scheduler asks for these versions.
        *(part for name in ("cloudpickle", "msgpack", "pandas", "tornado") for part in copy_metadata(name)),
    ],
    # readline is under the GPL; the rest are for development, or optional and unused.
    excludes=(
        "sklearn readline curses tkinter loky pytest _pytest hypothesis mypy setuptools pkg_resources pygments "
        "rich openpyxl odf xlwt pypdf PyInstaller OpenGL pyqtgraph.opengl pyqtgraph.examples "
        "PySide6.QtQml PySide6.QtQuick PySide6.QtNetwork PySide6.QtSql PySide6.QtUiTools "
        "PySide6.QtPrintSupport dask.dataframe dask.array numba.np.ufunc.tbbpool"
    ).split(),
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    noarchive=True,  # An archive would be embedded in both executables.
)


# Qt's plug-ins for other kinds of screen and for GTK's look, with the libraries behind them.
UNUSED = re.compile(
    r"sample_data|egldeviceintegrations|networkinformation|plugins.(generic|tls)|q(gtk3|vnc|eglfs)"
    r"|qtawesome.fonts.(?!materialdesignicons6)"
    r"|Qt6EglF|\b_avif|libavif|^lib(gtk|gdk|atk|atspi|cairo|pango|epoxy|thai|datrie|pixman)"
)


def is_wanted(name):
    path = Path(name)
    if path.suffix == ".qm":
        return path.stem in {f"qtbase_{code}" for code in languages()}
    return not UNUSED.search(name)


analysis.datas = [entry for entry in analysis.datas if is_wanted(entry[0])]
analysis.binaries = [entry for entry in analysis.binaries if is_wanted(entry[0])]
notices.write(STAGING / notices.NAME, analysis.datas + analysis.binaries)
analysis.datas.append((notices.NAME, str(STAGING / notices.NAME), "DATA"))

shared = {"exclude_binaries": True, "upx": False}
if sys.platform == "win32":
    shared |= {"icon": str(STAGING / "epigui.ico"), "version": str(STAGING / "version.txt")}
if sys.platform == "darwin":
    shared["codesign_identity"] = os.environ.get("APPLE_SIGNING_IDENTITY") or None
    shared["entitlements_file"] = str(HERE / "macos" / "entitlements.plist")

code, options = PYZ(analysis.pure), [("X utf8", None, "OPTION")]
# Windows and macOS ignore case, so the two cannot be EpiGUI and epigui.
window = EXE(code, analysis.scripts, options, name="epigui-window", console=False, **shared)
console = EXE(code, analysis.scripts, options, name="epigui", console=True, **shared)
folder = COLLECT(window, console, analysis.binaries, analysis.datas, name="EpiGUI")

if sys.platform == "darwin":
    about = plistlib.loads((HERE / "macos" / "Info.plist").read_bytes())
    BUNDLE(
        folder,
        name="EpiGUI.app",
        icon=str(STAGING / "epigui.icns"),
        version=__version__,
        bundle_identifier=about["CFBundleIdentifier"],
        info_plist=about | {"CFBundleVersion": __version__},
    )

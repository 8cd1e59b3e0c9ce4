"""Qt's share of a language: direction, font and its own few words."""

from PySide6.QtCore import QLibraryInfo, Qt, QTranslator
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication

from epigui.core.base.language import ENGLISH, FOLDER, current, set_language
from epigui.core.base.locations import RESOURCES


def use_bundled_font() -> None:
    """It has Latin and Arabic letters, so pages have the same measure on every system."""
    for path in (RESOURCES / "fonts").glob("*.ttf"):
        QFontDatabase.addApplicationFont(str(path))
    font = QApplication.font()
    font.setFamilies(["IBM Plex Sans Arabic", font.family()])
    font.setPointSizeF(max(font.pointSizeF(), 10.0))
    QApplication.setFont(font)


def use_language(code: str) -> None:
    """Widgets that exist keep their words; a new window has the new ones."""
    set_language(code)
    application, language = QApplication.instance(), current()
    assert application
    for old in application.findChildren(QTranslator):
        application.removeTranslator(old)
        old.deleteLater()
    qt_folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    # The later one is asked first: it fills the gaps in Qt's own.
    for name, folder in (("qtbase", qt_folder), ("dialogs", str(FOLDER))):
        translator = QTranslator(application)
        if language.code != ENGLISH and translator.load(f"{name}_{language.code}", folder):
            application.installTranslator(translator)
    way = Qt.LayoutDirection
    QApplication.setLayoutDirection(
        way.RightToLeft if language.is_right_to_left else way.LeftToRight
    )

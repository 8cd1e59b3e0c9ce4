; Per user, with no administrator rights. packaging/installers.py gives the definitions.
Target ${TARGET}
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
SetCompressorDictSize 64

!include LogicLib.nsh
!include MUI2.nsh

!define WINDOW "$INSTDIR\epigui-window.exe"
!define CLASSES "Software\Classes"
!define KIND "EpiGUI.Project"
!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\EpiGUI"

Name "EpiGUI"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\EpiGUI"
InstallDirRegKey HKCU "${ENTRY}" "InstallLocation"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"
!insertmacro MUI_LANGUAGE "Arabic"

LangString RUNNING ${LANG_ENGLISH} "EpiGUI is running. Close it, and try again."
LangString RUNNING ${LANG_ARABIC} "برنامج EpiGUI قيد التشغيل. أغلقه ثم أعد المحاولة."

VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=0 "ProductName" "EpiGUI"
VIAddVersionKey /LANG=0 "FileDescription" "EpiGUI installer"
VIAddVersionKey /LANG=0 "FileVersion" "${VERSION}"
VIAddVersionKey /LANG=0 "LegalCopyright" ""

; A running program cannot be written to. Going on would leave two versions mixed.
!macro RefuseIfRunning PROGRAM
  ${If} ${FileExists} "${PROGRAM}"
    ClearErrors
    FileOpen $1 "${PROGRAM}" a
    ${If} ${Errors}
      MessageBox MB_ICONEXCLAMATION "$(RUNNING)" /SD IDOK
      SetErrorLevel 2
      Abort
    ${EndIf}
    FileClose $1
  ${EndIf}
!macroend

!macro TellTheShell
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  ; The earlier version's own uninstaller knows which files are its own.
  ReadRegStr $0 HKCU "${ENTRY}" "InstallLocation"
  ${If} $0 == ""
    StrCpy $0 $INSTDIR
  ${EndIf}
  !insertmacro RefuseIfRunning "$0\epigui-window.exe"
  !insertmacro RefuseIfRunning "$0\epigui.exe"
  ${If} ${FileExists} "$0\uninstall-epigui.exe"
    ExecWait '"$0\uninstall-epigui.exe" /S _?=$0'
    Delete "$0\uninstall-epigui.exe"
    RMDir $0
  ${EndIf}

  ClearErrors
  !include "${LISTS}\install.nsh"
  SetOutPath $INSTDIR
  WriteUninstaller "$INSTDIR\uninstall-epigui.exe"
  ${If} ${Errors}
    SetErrorLevel 2
    Abort
  ${EndIf}

  CreateShortcut "$SMPROGRAMS\EpiGUI.lnk" "${WINDOW}"
  WriteRegStr HKCU "${CLASSES}\.epigui" "" "${KIND}"
  WriteRegStr HKCU "${CLASSES}\${KIND}" "" "EpiGUI project"
  WriteRegStr HKCU "${CLASSES}\${KIND}\DefaultIcon" "" '"${WINDOW}",0'
  WriteRegStr HKCU "${CLASSES}\${KIND}\shell\open\command" "" '"${WINDOW}" "%1"'
  WriteRegStr HKCU "${ENTRY}" "DisplayName" "EpiGUI"
  WriteRegStr HKCU "${ENTRY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" "DisplayIcon" "${WINDOW}"
  WriteRegStr HKCU "${ENTRY}" "InstallLocation" $INSTDIR
  WriteRegStr HKCU "${ENTRY}" "UninstallString" '"$INSTDIR\uninstall-epigui.exe"'
  WriteRegStr HKCU "${ENTRY}" "QuietUninstallString" '"$INSTDIR\uninstall-epigui.exe" /S'
  WriteRegDWORD HKCU "${ENTRY}" "EstimatedSize" ${KILOBYTES}
  WriteRegDWORD HKCU "${ENTRY}" "NoModify" 1
  WriteRegDWORD HKCU "${ENTRY}" "NoRepair" 1
  !insertmacro TellTheShell
SectionEnd

Section "Uninstall"
  !insertmacro RefuseIfRunning "${WINDOW}"
  !insertmacro RefuseIfRunning "$INSTDIR\epigui.exe"
  !include "${LISTS}\remove.nsh"
  Delete "$INSTDIR\uninstall-epigui.exe"
  RMDir $INSTDIR
  Delete "$SMPROGRAMS\EpiGUI.lnk"
  ReadRegStr $0 HKCU "${CLASSES}\.epigui" ""
  ${If} $0 == "${KIND}"
    DeleteRegKey HKCU "${CLASSES}\.epigui"
  ${EndIf}
  DeleteRegKey HKCU "${CLASSES}\${KIND}"
  DeleteRegKey HKCU "${ENTRY}"
  !insertmacro TellTheShell
SectionEnd

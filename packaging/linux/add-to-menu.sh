#!/bin/sh
# Adds EpiGUI to this user's menu, wherever this folder is. Run it again after moving the folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
share=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$share/applications" "$share/icons/hicolor/256x256/apps" "$share/mime/packages"

program=$(printf '%s' "$here/epigui-window" | sed 's/["`$\\]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
{
  grep -v '^Exec=' "$here/epigui.desktop"
  printf 'Exec="%s" %%F\n' "$program"
} > "$share/applications/epigui.desktop"
cp -f "$here/epigui.png" "$share/icons/hicolor/256x256/apps/"
cat > "$share/mime/packages/epigui.xml" << 'END'
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-epigui">
    <comment>EpiGUI project</comment>
    <glob pattern="*.epigui"/>
  </mime-type>
</mime-info>
END
if command -v update-mime-database > /dev/null; then update-mime-database "$share/mime"; fi
if command -v update-desktop-database > /dev/null; then update-desktop-database "$share/applications"; fi

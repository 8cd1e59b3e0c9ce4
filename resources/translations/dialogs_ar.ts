<?xml version="1.0" encoding="utf-8"?>
<!-- What Qt's own Arabic lacks, or words otherwise than the glossary. packaging/catalogue.py compiles it. -->
<TS version="2.1" language="ar">
<context>
  <name>QFileDialog</name>
  <message><source>&amp;Look in:</source><translation>المجلد:</translation></message>
  <message><source>Files of &amp;type:</source><translation>نوع الملف:</translation></message>
  <message><source>File &amp;name:</source><translation>اسم الملف:</translation></message>
  <message><source>&amp;Open</source><translation>فتح</translation></message>
  <message><source>&amp;Save</source><translation>حفظ</translation></message>
  <message><source>&amp;Choose</source><translation>اختيار</translation></message>
  <message><source>Directory:</source><translation>المجلد:</translation></message>
  <message><source>Parent Directory</source><translation>المجلد الأعلى</translation></message>
  <message><source>List View</source><translation>عرض القائمة</translation></message>
  <message><source>Detail View</source><translation>عرض التفاصيل</translation></message>
  <message><source>%1 already exists.
Do you want to replace it?</source><translation>الملف %1 موجود.
هل تريد استبداله؟</translation></message>
  <message><source>%1
File not found.
Please verify the correct file name was given.</source><translation>%1
الملف غير موجود.
تحقق من اسمه.</translation></message>
  <message><source>%1
Directory not found.
Please verify the correct directory name was given.</source><translation>%1
المجلد غير موجود.
تحقق من اسمه.</translation></message>
</context>
<context>
  <name>QAbstractFileIconProvider</name>
  <message><source>Folder</source><translation>مجلد</translation></message>
  <message><source>File Folder</source><translation>مجلد</translation></message>
  <message><source>File</source><translation>ملف</translation></message>
  <message><source>Drive</source><translation>قرص</translation></message>
  <message><source>Shortcut</source><translation>اختصار</translation></message>
  <message><source>Alias</source><translation>اختصار</translation></message>
  <message><source>Unknown</source><translation>غير معروف</translation></message>
</context>
<context>
  <name>QPlatformTheme</name>
  <message><source>OK</source><translation>موافق</translation></message>
  <message><source>Cancel</source><translation>إلغاء</translation></message>
  <message><source>Save</source><translation>حفظ</translation></message>
  <message><source>Open</source><translation>فتح</translation></message>
  <message><source>Close</source><translation>إغلاق</translation></message>
  <message><source>Apply</source><translation>تطبيق</translation></message>
  <message><source>Discard</source><translation>عدم الحفظ</translation></message>
  <message><source>Don't Save</source><translation>عدم الحفظ</translation></message>
</context>
<context>
  <name>QGnomeTheme</name>
  <message><source>&amp;OK</source><translation>موافق</translation></message>
  <message><source>&amp;Cancel</source><translation>إلغاء</translation></message>
  <message><source>&amp;Save</source><translation>حفظ</translation></message>
  <message><source>&amp;Close</source><translation>إغلاق</translation></message>
  <message><source>Close without Saving</source><translation>إغلاق دون حفظ</translation></message>
</context>
<context>
  <name>QLocale</name>
  <message><source>bytes</source><translation>بايت</translation></message>
</context>
</TS>

"""Spreadsheets. Each format's module says where the cells are before any rectangle is made."""

"""Format 2: the key and the type of everything that is saved.

The keys belong to the format, not to the classes. When a field is renamed in the code, its key
stays and gets a `Field` with the new name. A key may be added if its field has a default; any
other change needs a new format and a migration.
"""

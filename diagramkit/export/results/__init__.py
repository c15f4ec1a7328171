"""This package stores results and fits. It takes all that it knows of a kind from the declaration in `results`.

`files` picks the codec of a suffix: `documents` for JSON, `tables` and `table_reading` for CSV, and `datasets` for
NetCDF. Each writes what `contents` finds in a record. Each reads a file into a document, which passes through
`upgrades`, is validated by `schema`, becomes a record in `restoring`, and is held to its physics by `consistency`.
"""

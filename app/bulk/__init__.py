"""Compares a whole product's CSV files with the database, and dumps it. Nothing here changes it.

A load copies each file into a temporary table, `given_…` (stage.py). From those and the stored
rows it works out `wanted_…` (planner.py), and has the admission judge the state that would result
(rules.py). A dry run ends there, and `app.actions.bulk` writes. A new file needs its columns in
domain/bulk_files, a step in `planner.plan` and in `writer.write`, and a query in dump.py.
"""

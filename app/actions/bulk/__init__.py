"""Moving a whole product in and out, as CSV files.

A load copies each file into a temporary table, `given_…` (staging.py). From those and the stored
rows it works out `wanted_…` (the planning modules) and checks the state that would
result (rules.py). Only then does it write: accounts.py first, then writing.py, a few organizations
at a time. A new file needs its columns in domain/moving_files, a step in `planning.plan` and in
`writing.write`, and a query in dumping.py.
"""

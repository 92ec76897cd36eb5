"""Writes what `app.bulk` has planned: the accounts, and then a few organizations at a time."""

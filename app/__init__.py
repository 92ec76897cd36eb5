"""Roster: organizations, projects, members, invites and access requests over GraphQL."""

__version__ = "0.1.0"

"""Reading the member list that a person really has: CSV, TSV or xlsx, however it was saved."""

from app.domain.member_files.reader import read_members

__all__ = ["read_members"]

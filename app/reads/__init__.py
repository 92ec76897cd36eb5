"""Batched look-ups and keyset pages, limited to what the caller may see."""

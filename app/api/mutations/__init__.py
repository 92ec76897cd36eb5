"""Mutations, with their inputs and payloads."""

"""The harness: real servers on real PostgreSQL, and people who use them."""

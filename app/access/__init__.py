"""The one role resolver, and who a credential belongs to."""

"""Every write. An action locks, reads roles afresh, applies the rule, writes and audits."""

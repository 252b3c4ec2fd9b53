"""The rules of each kind, run as Great Expectations suites."""

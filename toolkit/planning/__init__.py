"""Planning a real deployment: what to do after a failure, and what to add."""

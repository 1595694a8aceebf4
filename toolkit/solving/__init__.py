"""`solve`: from an instance, through a method, to a verified result."""

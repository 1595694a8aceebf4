"""Which methods there are: ours in a table, and a user's own."""

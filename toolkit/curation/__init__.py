"""The upkeep of the library: its stored schedules, its page, and copies for other programs."""

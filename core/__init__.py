"""The problem itself: instances, schedules, results, the verifier and the simplest bound."""

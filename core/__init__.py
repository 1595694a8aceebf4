"""What a user's problem and answer are: instances, conditions, schedules, results, the verifier."""

"""Inequalities that every cover meets, which tighten the aggregated bound as further targets."""

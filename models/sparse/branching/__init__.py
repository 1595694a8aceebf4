"""Branch and bound for small 0-1 programs that are solved thousands of times."""

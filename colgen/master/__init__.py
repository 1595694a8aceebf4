"""The restricted master: the packing LP over the covers found so far."""

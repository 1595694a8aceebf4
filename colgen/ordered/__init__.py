"""`colgen` under the limits on consecutive rounds, where the order of the rounds matters."""

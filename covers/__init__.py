"""The problem as flat arrays, and the kernels that build and improve one cover."""

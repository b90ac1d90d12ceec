"""Random streams, and the draws that kernels make from them."""

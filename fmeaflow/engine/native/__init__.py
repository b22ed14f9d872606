"""Running array kernels as machine code."""

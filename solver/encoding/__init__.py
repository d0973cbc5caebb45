"""Between a problem's names and instants and the kernels' numbers."""

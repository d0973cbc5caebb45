"""How kernels become machine code. Only this folder uses private names of Numba."""

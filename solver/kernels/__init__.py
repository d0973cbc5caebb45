"""Compiled kernels: flat integer arrays, their own random state, no GIL."""

"""Benchmarks: run each as `python -m benchmarks.<name>` on an otherwise idle machine."""

"""Books, markets and histories for the tests and the benchmarks."""

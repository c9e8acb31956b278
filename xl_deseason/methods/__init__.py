"""The methods: a sample in, a fit out. Each is a module named after it, and `registry` lists them."""

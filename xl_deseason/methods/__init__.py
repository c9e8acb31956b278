"""The methods: a sample in, a fit out."""

"""Replacing the results of earlier runs, without losing or falsifying what the user built on them."""

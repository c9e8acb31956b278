"""The worksheet functions as named LAMBDAs, which need no Python."""

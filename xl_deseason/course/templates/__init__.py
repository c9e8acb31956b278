"""The exercises that `xl-deseason template` writes."""

"""The Python front: lists, arrays and pandas objects in, results in the same form out."""

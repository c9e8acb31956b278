"""Files in, the same workbooks out with their result sheets."""

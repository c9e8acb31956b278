"""Every option, declared once for Python, the command, the worksheet functions and the reader."""
